// The selected key's label, and what each way of pressing it does.

import { byId, fillSelect, make } from "./dom.js";
import { makeChange, onChange, view } from "./draft.js";
import { facts } from "./kernel.js";
import { keyTitle } from "./pad.js";
import { makeRecorder } from "./recorder.js";
import { layerName, onSelect, select, selection } from "./selection.js";

/** @type {[Role, string][]} */
const ROLES = [
  ["on", "Tap"],
  ["long", "Long press"],
  ["again", "Second press"],
];
/** @type {[Kind, string][]} */
const KINDS = [
  ["nothing", "Nothing"],
  ["shortcut", "Shortcut"],
  ["text", "Text"],
  ["media", "Media or mouse"],
  ["layer", "Layer"],
  ["commands", "Commands"],
];

let inspected = "";

const selectedKey = () => view.layers[selection.layer].keys[selection.key];

/**
 * @param {Role | "label"} role
 * @param {Element} field
 * @param {Action | string | null} to An action, a label, or `null` for no line at all.
 */
function write(role, field, to) {
  const { layer, key } = selection;
  const name = `${role}.${key}`;
  select({ shown: layer });
  if (to && typeof to === "object") makeChange({ what: "binding", layer, name, action: to }, field);
  else makeChange({ what: "word", layer, name, value: to }, field);
}

/**
 * @param {Kind} kind
 * @param {string} value
 */
function makeField(kind, value) {
  if (kind === "media") {
    return fillSelect(
      make("select", {}),
      facts.mediaKeys.map((name) => [name, name.replaceAll("_", " ")]),
      value || facts.mediaKeys[0],
    );
  }
  if (kind === "layer") {
    /** @type {[string, string][]} */
    const layers = view.layers.slice(1).map(({ name }) => [name, name]);
    return fillSelect(
      make("select", {}),
      [["next", "The next layer"], ["previous", "The previous layer"], ...layers],
      value || "next",
    );
  }
  if (kind === "shortcut")
    return make("input", { value, placeholder: "ctrl+shift+m", spellcheck: false, autocomplete: "off" });
  return make("textarea", {
    value,
    spellcheck: false,
    placeholder: kind === "text" ? "What it types" : "One command on each line",
  });
}

function makeListOfCommands() {
  const rows = facts.commands.map(({ usage, purpose }) => make("div", {}, make("code", {}, usage), ` ${purpose}`));
  return make("details", {}, make("summary", {}, "All commands"), ...rows);
}

/**
 * The fields for one kind of action. One that starts out with a value writes it at once if it `isNew`.
 * @param {Role} role
 * @param {Kind} kind
 * @param {boolean} isNew
 * @returns {Node[]}
 */
function fieldsFor(role, kind, isNew) {
  const action = selectedKey()[role];
  const value = kind === action.kind ? action.value : "";
  const field = makeField(kind, kind === "commands" ? action.commands : value);
  field.id = `${role}-value`;
  field.ariaLabel = Object.fromEntries(KINDS)[kind];
  const held = make("input", { id: `${role}-held`, type: "checkbox", checked: kind === action.kind && action.isHeld });
  const send = () => write(role, field, field.value ? { kind, value: field.value, isHeld: held.checked } : null);
  field.addEventListener(field instanceof HTMLSelectElement ? "change" : "input", send);
  held.onchange = send;
  if (isNew && field instanceof HTMLSelectElement) send();

  if (kind === "text") return [field];
  if (kind === "commands") return [field, makeListOfCommands()];
  const record = makeRecorder(`${role}-record`, (chord) => {
    field.value = chord;
    send();
  });
  return [
    make("div", { className: "row" }, field, ...(kind === "shortcut" ? [record] : [])),
    make("label", { className: "check" }, held, "For as long as the key is down"),
  ];
}

/** @param {[Role, string]} roleAndTitle */
function makeRole([role, title]) {
  const action = selectedKey()[role];
  /** @type {[string, string][]} */
  const kinds = action.canInherit ? [["inherit", "As in all layers"], ...KINDS] : KINDS;
  const chooser = fillSelect(
    make("select", { id: `${role}-kind` }),
    kinds,
    action.isInherited ? "inherit" : action.kind,
  );
  const fields = make("div", { className: "fields" });
  const showFields = (/** @type {boolean} */ isNew) => {
    const kind = /** @type {Kind | "inherit"} */ (chooser.value);
    if (kind !== "inherit" && kind !== "nothing") return fields.replaceChildren(...fieldsFor(role, kind, isNew));
    // Only an empty line of its own keeps a layer from inheriting.
    if (isNew) write(role, chooser, kind === "nothing" && action.canInherit ? "" : null);
    fields.replaceChildren(...(kind === "inherit" ? [make("code", {}, selectedKey()[role].commands)] : []));
  };
  chooser.onchange = () => showFields(true);
  showFields(false);
  return make(
    "div",
    { className: "role" },
    make("label", {}, title, chooser),
    fields,
    make("div", { id: `${role}-findings` }),
  );
}

function makeLabel() {
  const { value, isInherited } = selectedKey().label;
  const input = make("input", {
    id: "label",
    value: isInherited ? "" : value,
    placeholder: isInherited ? value : "",
    autocomplete: "off",
  });
  input.oninput = () => write("label", input, input.value || null);
  return make("div", { className: "role" }, make("label", {}, "Label", input), make("div", { id: "label-findings" }));
}

function drawFindings() {
  for (const role of ["label", ...ROLES.map(([role]) => role)]) {
    const word = `${role}.${selection.key}`;
    const findings = view.findings.filter((finding) => finding.layer === selection.layer && finding.word === word);
    const lines = findings.map(({ kind, message }) =>
      make("p", { className: `finding ${kind}` }, message.replace(`oled.${word}: `, "")),
    );
    document.getElementById(`${role}-findings`)?.replaceChildren(...lines);
  }
}

function drawInspector() {
  inspected = `${selection.layer} ${selection.key}`;
  const focused = byId("inspector").contains(document.activeElement) ? document.activeElement?.id : "";
  const title = make("h2", { id: "inspected" }, keyTitle(selection.key), make("small", {}, layerName(selection.layer)));
  const parts = selection.key
    ? [title, makeLabel(), ...ROLES.map(makeRole)]
    : [make("p", {}, "There are no keys yet. Choose a HAT that has some, or describe a matrix.")];
  byId("inspector").replaceChildren(...parts);
  drawFindings();
  if (focused) document.getElementById(focused)?.focus();
}

export function startInspector() {
  // A field that has made the change may not be on the page yet.
  onChange((field) =>
    field && (!field.isConnected || byId("inspector").contains(field)) ? drawFindings() : drawInspector(),
  );
  onSelect(() => inspected !== `${selection.layer} ${selection.key}` && drawInspector());
}
