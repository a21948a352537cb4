// Which layer the pad shows, and which key is being edited.

import { onChange, view } from "./draft.js";

/** The key stays in its `layer` even if pressing it has changed the one that is `shown`. Layer 0 holds in all. */
export const selection = { shown: 1, layer: 1, key: "" };

/** @type {(() => void)[]} */
const selectionListeners = [];

/** @param {() => void} listener */
export function onSelect(listener) {
  selectionListeners.push(listener);
}

/** @param {Partial<typeof selection>} parts */
export function select(parts) {
  const before = JSON.stringify(selection);
  if (JSON.stringify(Object.assign(selection, parts)) !== before) selectionListeners.forEach((listener) => listener());
}

/** @param {number} layer */
export const layerName = (layer) => view.layers[layer].name || "All layers";

// This listens first, so the others never see a layer or a key that has gone.
onChange(() => {
  const last = view.layers.length - 1;
  selection.shown = Math.min(selection.shown, last);
  selection.layer = Math.min(selection.layer, last);
  if (!view.places.some(({ key }) => key === selection.key)) selection.key = view.places[0]?.key ?? "";
});
