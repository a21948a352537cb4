// What the pad is made of, and the layout of its PC.

import { byId, fillSelect } from "./dom.js";
import { draft, isAnExample, makeChange, onChange, refresh, replaceFile, view } from "./draft.js";
import { facts } from "./kernel.js";

const USUAL_PANELS = ["128x64", "128x32", "64x48"];

/** @param {string} id */
const list = (id) => byId(id, HTMLSelectElement);
/** @param {string} id */
const inputOf = (id) => byId(id, HTMLInputElement);

/** @param {string} name Most are a country's code, perhaps with `-mac`. */
function layoutTitle(name) {
  const [code, variant] = name.split("-");
  if (code.length !== 2) return name;
  const country = new Intl.DisplayNames("en", { type: "region" }).of(code.toUpperCase());
  return `${country}${variant ? ", Mac" : ""} (${name})`;
}

function drawHardware() {
  /** @type {[string, string][]} */
  const hats = [...facts.hats]
    .sort((a, b) => b.keys - a.keys)
    .map(({ name, keys }) => [name, keys ? `${name}, ${keys} keys` : name]);
  fillSelect(list("hat"), [...hats, ["", "None: my own wiring"]], view.hat ?? "");
  fillSelect(
    list("panel-size"),
    USUAL_PANELS.map((size) => [size, size]),
    view.panel,
  ).disabled = view.hat !== null;
  fillSelect(
    list("layout"),
    facts.layouts.map((name) => [name, layoutTitle(name)]),
    view.layout,
  );
  inputOf("rows").valueAsNumber = view.rows.length;
  inputOf("columns").valueAsNumber = view.columns.length;
  inputOf("encoder").checked = view.encoder.length > 0;
  byId("show-labels").hidden = view.showsLabels;
  byId("turn-on-usb").hidden = view.hasUsb;
  /** @type {[string, number[]][]} */
  const parts = [
    ["Rows", view.rows],
    ["Columns", view.columns],
    ["Encoder", view.encoder],
  ];
  byId("pins").textContent = parts
    .filter(([, pins]) => pins.length)
    .map(([name, pins]) => `${name} on GPIO ${pins.join(", ")}.`)
    .join(" ");
}

/** @param {Change} change If it is refused, the form goes back. */
function changeHardware(change) {
  if (!makeChange(change)) refresh();
}

/**
 * @param {string} name
 * @param {string} value
 */
function setWord(name, value) {
  changeHardware({ what: "word", layer: 0, name, value });
}

function chooseHat() {
  const value = list("hat").value;
  // An example's bindings are for its own keys.
  if (isAnExample() && draft.file !== facts.examples.empty)
    replaceFile(value ? facts.examples.hat : facts.examples.matrix);
  if ((view.hat ?? "") !== value) changeHardware({ what: "hat", name: value || null });
  if (!view.places.length) changeHardware({ what: "matrix", rows: 3, columns: 4 });
}

/** @param {"rows" | "columns"} side */
function resize(side) {
  const count = Math.max(0, Math.floor(inputOf(side).valueAsNumber || 0));
  changeHardware({ what: "matrix", rows: view.rows.length || 1, columns: view.columns.length || 1, [side]: count });
}

export function startHardware() {
  onChange(drawHardware);
  list("hat").onchange = chooseHat;
  list("panel-size").onchange = () => setWord("panel", list("panel-size").value);
  list("layout").onchange = () => setWord("layout", list("layout").value);
  byId("show-labels").onclick = () => setWord("app", "pad");
  byId("turn-on-usb").onclick = () => setWord("usb", "on");
  inputOf("rows").onchange = () => resize("rows");
  inputOf("columns").onchange = () => resize("columns");
  inputOf("encoder").onchange = () => changeHardware({ what: "encoder", isThere: inputOf("encoder").checked });
}
