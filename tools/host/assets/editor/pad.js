// The keys, as they lie. Pressing one runs it in the preview, and selects it.

import { byId, make } from "./dom.js";
import { onChange, view } from "./draft.js";
import { moveKey } from "./preview.js";
import { onSelect, select, selection } from "./selection.js";

let drawnPlaces = "";

/** @param {string} key */
export const keyTitle = (key) => ({ cw: "Turn right", ccw: "Turn left" })[key] ?? `Key ${key}`;

/**
 * @param {string} key
 * @param {boolean} isDown
 */
export function showAsDown(key, isDown) {
  document.getElementById(`key-${key}`)?.classList.toggle("down", isDown);
}

/** @param {Place} place */
function makeKey({ key, isATurn, left, top, width, height }) {
  const button = make("button", { id: `key-${key}`, className: isATurn ? "key turn" : "key" });
  let isHeld = false;
  const move = (/** @type {boolean} */ isDown) => {
    if (isHeld === isDown) return;
    isHeld = isDown;
    if (isDown) select({ key, layer: selection.shown });
    showAsDown(key, isDown);
    moveKey(key, isDown);
  };
  button.onpointerdown = (event) => event.button === 0 && move(true);
  for (const ending of ["pointerup", "pointerleave", "pointercancel", "blur"]) {
    button.addEventListener(ending, () => move(false));
  }
  const onKey = (/** @type {KeyboardEvent} */ event) => {
    if (event.key !== " " && event.key !== "Enter") return;
    event.preventDefault();
    move(event.type === "keydown");
  };
  button.onkeydown = onKey;
  button.onkeyup = onKey;
  // A screen reader clicks with neither a pointer nor a key.
  button.onclick = (event) => event.detail === 0 && [true, false].forEach(move);
  if (isATurn) {
    button.onwheel = (event) => {
      event.preventDefault();
      [true, false].forEach((isDown) => moveKey(event.deltaY < 0 ? "cw" : "ccw", isDown));
    };
  }
  const cell = make("div", { className: "cell" }, button);
  Object.assign(cell.style, { left: `${left}%`, top: `${top}%`, width: `${width}%`, height: `${height}%` });
  return cell;
}

/** The buttons stay while one is held, even if it changes the layer. */
function layOut() {
  if (drawnPlaces === JSON.stringify(view.places)) return;
  drawnPlaces = JSON.stringify(view.places);
  const [pad, first] = [byId("pad"), view.places[0]];
  pad.replaceChildren(...view.places.map(makeKey));
  pad.style.setProperty("--rows", String(first ? Math.round(100 / first.height) : 0));
  pad.style.setProperty("--columns", String(Math.round(100 / Math.min(100, ...view.places.map(({ width }) => width)))));
}

function drawPad() {
  layOut();
  for (const { key } of view.places) {
    const { label, on, long, again } = view.layers[selection.shown].keys[key];
    const does = on.kind === "layer" ? on.commands : on.value;
    const marks = [long.commands && "long", again.commands && "toggle"].filter(Boolean).join(" · ");
    const button = byId(`key-${key}`);
    button.replaceChildren(
      make("small", {}, { cw: "↻", ccw: "↺" }[key] ?? key),
      make("b", {}, label.value || does),
      make("span", {}, label.value && does),
      make("i", {}, marks),
    );
    button.ariaLabel = `${keyTitle(key)}: ${label.value || does || "nothing"}`;
    button.ariaCurrent = String(key === selection.key && selection.layer === selection.shown);
    const isAtFault = (/** @type {Finding} */ { kind, layer, word }) =>
      kind !== "advice" && layer === selection.shown && word?.endsWith(`.${key}`);
    button.classList.toggle("faulty", view.findings.some(isAtFault));
    button.classList.toggle("inherited", on.isInherited);
  }
}

export function startPad() {
  onChange(drawPad);
  onSelect(drawPad);
}
