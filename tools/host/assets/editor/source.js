// The file as text, with each finding at its line.

import { byId, make } from "./dom.js";
import { makeChange, onChange, view } from "./draft.js";

const sourceField = () => byId("source", HTMLTextAreaElement);

/** @param {"keys" | "source"} wanted */
export function showSide(wanted) {
  byId("inspector").hidden = wanted !== "keys";
  byId("source-side").hidden = wanted !== "source";
  ["keys", "source"].forEach((side) => (byId(`show-${side}`).ariaPressed = String(side === wanted)));
}

/** @param {number} number */
function goToLine(number) {
  const start = view.text.split("\n", Math.max(number - 1, 0)).reduce((length, line) => length + line.length + 1, 0);
  sourceField().focus({ preventScroll: true });
  sourceField().setSelectionRange(start, start);
  byId("lines").children[number - 1]?.scrollIntoView({ block: "nearest" });
}

/** These lie under the field, with the same text unseen, so that they wrap as its lines do. */
function drawLines() {
  const findings = Map.groupBy(view.findings, ({ line }) => line);
  const lines = sourceField()
    .value.split("\n")
    .map((text, place) => {
      const here = findings.get(place + 1) ?? [];
      const note = here.length ? [make("em", {}, here[0].message.replace(/^oled\.\S+: /, ""))] : [];
      return make(
        "div",
        { className: here.length ? `finding ${here[0].kind}` : "" },
        text,
        make("span", {}, "\u200b", ...note),
      );
    });
  byId("lines").replaceChildren(...lines);
}

/** @param {Element | null} field */
function drawSource(field) {
  if (field !== sourceField()) sourceField().value = view.text;
  drawLines();
  const entry = (/** @type {Finding} */ { line, kind, message }) =>
    make(
      "button",
      { className: `finding ${kind}`, onclick: () => goToLine(line) },
      line ? `Line ${line}: ${message}` : message,
    );
  byId("findings").replaceChildren(...view.findings.map(entry));
  const isBad = view.findings.some(({ kind }) => kind !== "advice");
  Object.assign(byId("finding-count"), {
    textContent: view.findings.length || "",
    className: isBad ? "mistake" : "advice",
  });
  byId("convert").hidden = view.isUtf8;
}

export function startSource() {
  onChange(drawSource);
  sourceField().oninput = () => makeChange({ what: "text", value: sourceField().value }, sourceField()) || drawLines();
  byId("convert").onclick = () => makeChange({ what: "utf8" });
  byId("show-keys").onclick = () => showSide("keys");
  byId("show-source").onclick = () => showSide("source");
}
