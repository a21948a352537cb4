// The file that is being edited, with its undo. The browser keeps it over a reload.

import { complain, say } from "./dom.js";
import { ask, facts } from "./kernel.js";

const STORE = "oledpi-editor-1";
const STORED_STEPS = 20;

export const draft = {
  /** @type {Base64} */
  file: "",
  /** The board's cmdline.txt, on top of which the file counts. @type {Base64} */
  commandLine: "",
  /** The board's file when it was last read or written. @type {Base64 | null} */
  boardFile: null,
  isForAnOldKernel: false,
  /** @type {Base64[]} */
  past: [],
  /** @type {Base64[]} */
  future: [],
};

/** @type {View} */
export let view;
/** The field whose edits are one step of undo, and the file before them. @type {{ field: Element, file: Base64 } | null} */
let typing = null;
/** @type {((field: Element | null) => void)[]} */
const draftListeners = [];

/** @param {(field: Element | null) => void} listener It gets the field that the change was typed into, which is up to date. */
export function onChange(listener) {
  draftListeners.push(listener);
}

function store() {
  try {
    const { file, commandLine, boardFile, past } = draft;
    localStorage.setItem(STORE, JSON.stringify({ file, commandLine, boardFile, past: past.slice(-STORED_STEPS) }));
    window.onbeforeunload = null;
  } catch {
    if (!window.onbeforeunload)
      say("This browser keeps nothing for the page, so save your file before you close it.", "bad");
    window.onbeforeunload = (event) => event.preventDefault();
  }
}

/** Boots the preview with the file. It throws if that is no file that a board could read. */
function viewOf(file = draft.file) {
  const { commandLine, isForAnOldKernel } = draft;
  return ask("open", { file, commandLine, isForAnOldKernel });
}

/** @param {Element | null} [field] */
export function refresh(field = null) {
  view = viewOf();
  store();
  draftListeners.forEach((listener) => listener(field));
}

/**
 * As one step of undo. It throws if that is no file that a board could read.
 * @param {Base64} file
 */
export function replaceFile(file) {
  viewOf(file);
  typing = null;
  if (file !== draft.file) Object.assign(draft, { file, past: [...draft.past, draft.file], future: [] });
  refresh();
}

/**
 * Returns whether it was made. What is typed into one field starts from the same file each time, so a line
 * that is emptied and filled again keeps its place.
 * @param {Change} change
 * @param {Element | null} [field]
 */
export function makeChange(change, field = null) {
  const goesOn = typing?.field === field;
  const before = goesOn && typing ? typing.file : draft.file;
  try {
    const file = ask("change", { file: before, commandLine: draft.commandLine, change });
    if (!goesOn && file !== draft.file) {
      Object.assign(draft, { past: [...draft.past, before], future: [] });
      typing = field && { field, file: before };
    }
    draft.file = file;
  } catch (error) {
    complain(error);
    return false;
  }
  say("");
  refresh(field);
  return true;
}

/** @param {"undo" | "redo"} way */
export function step(way) {
  const [from, to] = way === "undo" ? [draft.past, draft.future] : [draft.future, draft.past];
  const file = from.pop();
  if (file === undefined) return;
  to.push(draft.file);
  draft.file = file;
  typing = null;
  refresh();
}

export const isAnExample = () => Object.values(facts.examples).includes(draft.file);

export function openDraft() {
  try {
    Object.assign(draft, { file: facts.examples.hat }, JSON.parse(localStorage.getItem(STORE) ?? "{}"));
    viewOf();
  } catch {
    Object.assign(draft, { file: facts.examples.hat, commandLine: "", boardFile: null, past: [] });
  }
  refresh();
  document.addEventListener("focusout", () => (typing = null));
  // Two tabs show one draft, so neither can write over the other's work.
  window.addEventListener("storage", ({ key, newValue }) => {
    if (key !== STORE || !newValue) return;
    Object.assign(draft, JSON.parse(newValue), { future: [] });
    view = viewOf();
    typing = null;
    draftListeners.forEach((listener) => listener(null));
  });
}
