// The list of layers, and its buttons.

import { byId, choose, make, say } from "./dom.js";
import { makeChange, onChange, view } from "./draft.js";
import { layerName, onSelect, select, selection } from "./selection.js";

/** @param {number} layer */
const showLayer = (layer) => select({ shown: layer, layer });

function drawLayers() {
  const [list, { shown }] = [byId("layers"), selection];
  const hadTheFocus = list.contains(document.activeElement);
  const tab = (/** @type {number} */ layer) =>
    make(
      "button",
      { id: `layer-${layer}`, ariaCurrent: String(layer === shown), onclick: () => showLayer(layer) },
      layerName(layer),
    );
  list.replaceChildren(...[...view.layers.keys()].map(tab));
  if (hadTheFocus) byId(`layer-${shown}`).focus();
  const isPossible = {
    rename: shown > 0,
    copy: shown > 0,
    remove: shown > 0,
    up: shown > 1,
    down: shown > 0 && shown < view.layers.length - 1,
  };
  Object.entries(isPossible).forEach(([what, is]) => (byId(`layer-${what}`, HTMLButtonElement).disabled = !is));
}

/**
 * @param {"add" | "rename" | "copy"} what
 * @param {string} title
 * @param {string} suggestion
 */
async function nameALayer(what, title, suggestion) {
  const layer = selection.shown;
  const input = make("input", {
    id: "layer-name",
    value: suggestion,
    required: true,
    ariaLabel: "Name",
    onfocus: () => input.select(),
  });
  if (!(await choose(title, input, [["ok", "OK"]])) || !makeChange({ what, layer, name: input.value })) return;
  showLayer({ add: view.layers.length - 1, copy: layer + 1, rename: layer }[what]);
}

/**
 * @param {string} stem
 * @param {number} number The lowest that it may end in.
 */
function freeName(stem, number) {
  const taken = view.layers.map(({ name }) => name.toLowerCase());
  while (taken.includes(`${stem} ${number}`.toLowerCase())) number++;
  return `${stem} ${number}`;
}

/** @param {number} other */
function swapWith(other) {
  if (makeChange({ what: "swap", layer: selection.shown, other })) showLayer(other);
}

export function startLayers() {
  onChange(drawLayers);
  onSelect(drawLayers);
  byId("layer-add").onclick = () => nameALayer("add", "A new layer", freeName("Layer", view.layers.length));
  byId("layer-rename").onclick = () => nameALayer("rename", "Rename the layer", layerName(selection.shown));
  byId("layer-copy").onclick = () => nameALayer("copy", "Copy the layer", freeName(layerName(selection.shown), 2));
  byId("layer-up").onclick = () => swapWith(selection.shown - 1);
  byId("layer-down").onclick = () => swapWith(selection.shown + 1);
  byId("layer-remove").onclick = () => {
    const name = layerName(selection.shown);
    if (makeChange({ what: "remove", layer: selection.shown }))
      say(`${name} is gone, with the commands that led to it. Undo brings it back.`);
  };
}
