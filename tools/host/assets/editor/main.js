// Starts the parts, and has the page's own shortcuts.

import { startBoard } from "./board.js";
import { byId, complain } from "./dom.js";
import { draft, onChange, openDraft, step } from "./draft.js";
import { saveFile, startFiles } from "./files.js";
import { startHardware } from "./hardware.js";
import { startInspector } from "./inspector.js";
import { loadKernel } from "./kernel.js";
import { startLayers } from "./layers.js";
import { startPad } from "./pad.js";
import { startPreview } from "./preview.js";
import { startSource } from "./source.js";

/** @param {KeyboardEvent} event */
function onShortcut(event) {
  if (!(event.ctrlKey || event.metaKey) || event.altKey) return;
  // A field of text has an undo of its own.
  const isTyping = event.target instanceof Element && event.target.matches("textarea, input:not([type])");
  const key = event.key.toLowerCase();
  if (key === "s") saveFile();
  else if ((key === "z" || key === "y") && !isTyping) step(key === "z" && !event.shiftKey ? "undo" : "redo");
  else return;
  event.preventDefault();
}

function startUndo() {
  onChange(() => {
    byId("undo").ariaDisabled = String(!draft.past.length);
    byId("redo").ariaDisabled = String(!draft.future.length);
  });
  byId("undo").onclick = () => step("undo");
  byId("redo").onclick = () => step("redo");
  document.addEventListener("keydown", onShortcut);
}

const PARTS = [
  startPreview,
  startPad,
  startLayers,
  startInspector,
  startHardware,
  startSource,
  startBoard,
  startFiles,
  startUndo,
];
loadKernel()
  .then(() => [...PARTS, openDraft].forEach((start) => start()))
  .catch(complain);
