// New, Open and Save.

import { isConnected } from "./board.js";
import { byId, complain, make, say } from "./dom.js";
import { draft, replaceFile } from "./draft.js";
import { facts, fromBase64, toBase64 } from "./kernel.js";

/**
 * @param {Base64} file
 * @param {string} what
 */
function beginWith(file, what) {
  if (!isConnected()) draft.commandLine = "";
  replaceFile(file);
  say(`${what} Undo brings back what was here.`);
}

/** @param {File} file */
async function openFile(file) {
  if (file.size > facts.largestFile)
    throw new Error(`${file.name} is too large for a settings.txt: the limit is ${facts.largestFile / 1024} KiB.`);
  beginWith(toBase64(new Uint8Array(await file.arrayBuffer())), `Opened ${file.name}.`);
}

export function saveFile() {
  const href = URL.createObjectURL(new Blob([fromBase64(draft.file)], { type: "text/plain" }));
  make("a", { href, download: "settings.txt" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  say("It is among your downloads. On the card, its name must be settings.txt.", "good");
}

/** A file that is dropped would otherwise take the page's place. @param {DragEvent} event */
function onDrag(event) {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  if (event.type === "drop") openFile(event.dataTransfer.files[0]).catch(complain);
}

export function startFiles() {
  const chooser = byId("file", HTMLInputElement);
  byId("new").onclick = () => beginWith(facts.examples.empty, "This is an empty pad.");
  byId("open").onclick = () => chooser.click();
  byId("save").onclick = saveFile;
  chooser.onchange = () => {
    [...(chooser.files ?? [])].forEach((file) => openFile(file).catch(complain));
    chooser.value = "";
  };
  window.ondragover = onDrag;
  window.ondrop = onDrag;
}
