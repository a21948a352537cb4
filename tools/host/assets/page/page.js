// @ts-check

/**
 * What `/state` returns. `inputs` is null on a real board.
 * @typedef {{width: number, height: number, frame: string, led: string, fan: string, fan_mode: string,
 *   app: string, apps: string[], contrast: number | null, rotate: string, invert: string, matrix_keys: number,
 *   inputs: {light: number | null, temperature: number | null, typed: string, parts: string[]} | null}} State
 */

const POLL_MS = 200;
const LIT = "#8fdcff";
const token = new URLSearchParams(location.search).get("token");

/** @type {(id: string) => HTMLElement} */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @type {(id: string) => HTMLInputElement} */
const input = (id) => /** @type {HTMLInputElement} */ (element(id));

/** @type {(path: string, options?: RequestInit) => Promise<Response>} */
async function request(path, options = {}) {
  const response = await fetch(path, { ...options, headers: token ? { Authorization: `Bearer ${token}` } : {} });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/** @type {(error: unknown) => void} */
function complain(error) {
  const message = error instanceof Error ? error.message : "";
  element("message").textContent = error instanceof TypeError ? "The server does not answer." : message;
}

/** @type {(path: string, body?: BodyInit) => Promise<void>} */
const act = (path, body) => request(path, { method: "POST", body }).then(() => complain(null), complain);

/** @type {(state: State) => void} */
function drawPanel({ width, height, frame }) {
  const canvas = /** @type {HTMLCanvasElement} */ (element("panel"));
  // Setting the size also clears it.
  Object.assign(canvas, { width, height });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const bytes = atob(frame);
  context.fillStyle = LIT;
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      if ((bytes.charCodeAt((y >> 3) * width + x) >> (y & 7)) & 1) context.fillRect(x, y, 1, 1);
    }
  }
}

/** @type {(id: string, value: number | null, text: string) => void} */
function showSlider(id, value, text) {
  // Not under the user's hand.
  if (value !== null && !input(id).matches(":active, :focus")) input(id).value = String(value);
  element(`${id}-value`).textContent = text;
}

/** @type {(id: string, value: string) => void} */
function showChoice(id, value) {
  // Setting it would disturb a list that is open.
  if (element(id).dataset.shown === value) return;
  element(id).dataset.shown = value;
  input(id).value = value;
}

/** @type {(state: State) => void} */
function showLists({ apps, matrix_keys }) {
  if (!element("app").children.length) {
    const none = Object.assign(new Option("(none)", "none"), { disabled: true });
    element("app").append(none, ...apps.map((name) => new Option(name)));
  }
  if (element("matrix").children.length !== matrix_keys) {
    const names = Array.from({ length: matrix_keys }, (_, index) => String(index + 1));
    const button = (name = "") =>
      Object.assign(document.createElement("button"), { id: `key-${name}`, value: name, textContent: name });
    element("matrix").replaceChildren(...names.map(button));
  }
}

/** @type {(state: State) => void} */
function show(state) {
  drawPanel(state);
  showLists(state);
  showChoice("app", state.app);
  showChoice("rotate", state.rotate);
  showSlider("contrast", state.contrast, String(state.contrast ?? ""));
  input("invert-panel").checked = state.invert === "on";
  input("fan-auto").checked = state.fan_mode === "auto";
  input("led").checked = state.led === "on";
  const duty = Number(state.fan);
  showSlider("fan", isNaN(duty) ? null : duty, isNaN(duty) ? state.fan : `${duty} %`);
  element("inputs").hidden = state.inputs === null;
  if (state.inputs) {
    const { light, temperature, typed, parts } = state.inputs;
    element("parts").textContent = parts.join(", ");
    element("typed").textContent = typed && `Typed on the PC: ${typed.slice(-500)}`;
    input("light").disabled = light === null;
    showSlider("light", light, light === null ? "no ADC" : String(light));
    showSlider("temperature", temperature, `${temperature ?? input("temperature").value} °C`);
  }
}

/** @type {() => Promise<void>} */
async function follow() {
  for (let failed = false; ; await new Promise((resolve) => setTimeout(resolve, POLL_MS))) {
    if (document.hidden) continue;
    try {
      show(await (await request("/state")).json());
      if (failed) complain(null);
      failed = false;
    } catch (error) {
      failed = true;
      complain(error);
    }
  }
}

/** @type {() => void} */
function sendPicture() {
  const file = input("picture").files?.[0];
  const options = [input("dither").checked ? "" : "threshold", input("invert").checked ? "invert" : ""];
  if (file) act(`/picture?${options.join("&")}`, file);
}

element("show-text").onclick = () => act("/text", input("text").value);
element("clear").onclick = () => act("/clear");
element("led").onchange = () => act(input("led").checked ? "/led/on" : "/led/off");
element("fan").onchange = () => act(`/fan?duty=${input("fan").value}`);
element("fan-auto").onchange = () => act(`/fan?duty=${input("fan-auto").checked ? "auto" : input("fan").value}`);
element("app").onchange = () => act(`/app?name=${input("app").value}`).then(() => delete element("app").dataset.shown);
element("rotate").onchange = () => act(`/rotate?degrees=${input("rotate").value}`);
element("contrast").onchange = () => act(`/contrast?level=${input("contrast").value}`);
element("invert-panel").onchange = () => act(`/invert?state=${input("invert-panel").checked ? "on" : "off"}`);
element("keys").onclick = ({ target }) => target instanceof HTMLButtonElement && act(`/key?name=${target.value}`);
for (const id of ["picture", "dither", "invert"]) element(id).onchange = sendPicture;
for (const id of ["light", "temperature"]) element(id).onchange = () => act(`/input?${id}=${input(id).value}`);
follow();
