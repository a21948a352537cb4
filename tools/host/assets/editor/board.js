// Connect and Apply, and a real board's keys.

import { readFile, sentenceFor, writeSettings } from "./card.js";
import { byId, choose, complain, say } from "./dom.js";
import { draft, isAnExample, onChange, refresh, replaceFile, view } from "./draft.js";
import { Line, Loss, valueIn } from "./line.js";
import { showAsDown } from "./pad.js";
import { select, selection } from "./selection.js";
import { showSide } from "./source.js";

const SETTINGS = "settings.txt";
/** How long after a real key, or after the last thing that it has typed, keystrokes are taken for the pad's. */
const PAD_TYPES_MS = 300;
/** The same while a key is down: a long press comes later, and so does a PC's first repeat. */
const HELD_KEY_TYPES_MS = 1500;

/** @type {Line | null} */
let board = null;
let isWorking = false;
let usesUsb = false;
let willAskForTheLayer = false;
let padTypesUntil = 0;
/** @type {Set<string>} */
const keysDown = new Set();

export const isConnected = () => board !== null;

function drawConnection() {
  byId("connect").textContent = board ? "Disconnect" : "Connect";
  byId("connect").className = board ? "" : "primary";
  // Not `disabled`, which would take the focus away.
  byId("apply").ariaDisabled = String(!board || isWorking || draft.file === draft.boardFile);
  const state = !board ? "No board" : isWorking ? "Working…" : draft.file === draft.boardFile ? "The board has this" : "Not applied yet";
  Object.assign(byId("connection"), { textContent: state, className: !board ? "" : draft.file === draft.boardFile ? "good" : "advice" });
}

/** @param {Line} line */
async function followTheLayer(line) {
  const name = valueIn(await line.send("state"), "layer");
  const layer = view.layers.findIndex((known) => known.name === name);
  if (layer > 0 && selection.shown > 0) select({ shown: layer });
}

/**
 * @param {string} key
 * @param {boolean} isDown
 */
function onRealKey(key, isDown) {
  if (isDown) keysDown.add(key);
  else keysDown.delete(key);
  padTypesUntil = performance.now() + (keysDown.size ? HELD_KEY_TYPES_MS : PAD_TYPES_MS);
  showAsDown(key, isDown);
  if (isDown && view.places.some((place) => place.key === key)) select({ key, layer: selection.shown });
  const line = board;
  // One question is enough for all the detents of a quick turn.
  if (isDown || !line || willAskForTheLayer) return;
  willAskForTheLayer = true;
  const asking = line.use(() => ((willAskForTheLayer = false), followTheLayer(line)));
  asking.catch(() => (willAskForTheLayer = false));
}

/** The pad is this PC's keyboard too, and must not type into the page that edits it. @param {KeyboardEvent} event */
function ignoreThePad(event) {
  if (performance.now() > padTypesUntil) return;
  padTypesUntil = Math.max(padTypesUntil, performance.now() + PAD_TYPES_MS);
  event.preventDefault();
  event.stopPropagation();
}

function onDisconnected() {
  if (board && !isWorking) say("The board has gone. Your work is still here: plug it in, and connect again.", "bad");
  [board, draft.isForAnOldKernel] = [null, false];
  keysDown.forEach((key) => showAsDown(key, false));
  keysDown.clear();
  refresh();
}

function disconnect() {
  const line = board;
  board = null;
  return line?.close();
}

/**
 * The one that is not chosen is a step of undo away. Resolves to whether the page's file is to stay.
 * @param {Base64} boardFile
 * @param {string} why
 * @param {string} toKeepMine
 */
async function settle(boardFile, why, toKeepMine) {
  const text = `${why} Whichever you choose, Undo brings back the other.`;
  const answer = await choose("There are two versions", text, [["board", "Take the board's"], ["mine", toKeepMine]]);
  if (!answer) return false;
  const mine = draft.file;
  draft.boardFile = boardFile;
  replaceFile(boardFile);
  if (answer === "mine") replaceFile(mine);
  return answer === "mine";
}

async function openPort() {
  if (!navigator.serial) {
    throw new Error("This browser cannot reach a board. Open the page in Chrome or Edge, or in Firefox 151 or later. Or save the file here, and copy it to the card.");
  }
  // It is refused when the person chooses none.
  const port = await navigator.serial.requestPort().catch(() => null);
  await port?.open({ baudRate: 115200, bufferSize: 1 << 16 }).catch(() => {
    throw new Error("The port is busy. Close the program or the tab that has it, and connect again. On Linux, you must also be in the port's group.");
  });
  return port;
}

async function connect() {
  const port = await openPort();
  if (!port) return say("No port was chosen. If none was listed, check the cable, and that the card says usb = on.");
  const line = (board = new Line(port, onRealKey, onDisconnected));
  const boardFile = await line.use(async (offers) => {
    // Such a kernel calls every request that it does not know damaged.
    const file = await (offers.length ? readFile(line, SETTINGS, draft.boardFile) : Promise.reject(new Error("damaged;"))).catch((error) => {
      if (offers.includes("files") || !error.message.includes("damaged;")) throw error;
      throw new Error("This board's kernel is too old to reach its card. `oledpi install` gives it a new one.");
    });
    draft.commandLine = await readFile(line, "cmdline.txt", draft.commandLine);
    draft.isForAnOldKernel = !offers.includes("force");
    usesUsb = valueIn(await line.send("info"), "usb")?.startsWith("configured") ?? false;
    return file;
  });
  const hasNoOwnWork = isAnExample() || draft.file === draft.boardFile || draft.file === boardFile;
  if (hasNoOwnWork) {
    draft.boardFile = boardFile;
    replaceFile(boardFile);
  } else if (boardFile !== draft.boardFile) {
    await settle(boardFile, "The page has work of yours, and the board has another file.", "Keep mine");
  }
  refresh();
  await line.use(() => followTheLayer(line));
  say("Connected. Press a key on the pad to select it.", "good");
}

/** An old kernel knows less, and does not guard its own line. */
function checkForAnOldKernel() {
  const tooNew = view.findings.find(({ kind }) => kind === "too new");
  if (tooNew) {
    showSide("source");
    throw new Error(`Nothing was sent. Line ${tooNew.line}: ${tooNew.message}.`);
  }
  if (draft.isForAnOldKernel && usesUsb && !view.hasUsb) throw new Error("Nothing was sent: this file would turn off USB, and lock you out. Add usb = on to it.");
}

/** @param {Line} line */
async function apply(line) {
  checkForAnOldKernel();
  const file = draft.file;
  const theirs = await line.use(async () => {
    const present = await readFile(line, SETTINGS, draft.boardFile);
    if (present !== draft.boardFile && present !== file) return present;
    await writeSettings(line, file, present);
    draft.boardFile = file;
    return null;
  });
  refresh();
  if (theirs === null) return say("Applied. The board has the file, and follows it.", "good");
  if (await settle(theirs, "The file on the board has changed since it was read.", "Apply mine")) await apply(line);
}

/**
 * @param {() => Promise<void>} job
 * @param {string} ifLost
 * @param {boolean} endsOnAnyFailure
 */
async function work(job, ifLost, endsOnAnyFailure) {
  isWorking = true;
  drawConnection();
  try {
    await job();
  } catch (error) {
    if (endsOnAnyFailure || error instanceof Loss) await disconnect();
    complain(error instanceof Loss ? ifLost : sentenceFor(error));
  }
  isWorking = false;
  drawConnection();
}

export function startBoard() {
  onChange(drawConnection);
  window.addEventListener("keydown", ignoreThePad, { capture: true });
  byId("connect").onclick = () => {
    if (isWorking) return;
    say("");
    if (board) disconnect();
    else work(connect, "Nothing answers on that port. Check that it is the board's console, which is the first if it has two, and connect again.", true);
  };
  byId("apply").onclick = () => {
    const line = board;
    if (!line) say("Connect a board first, or save the file and copy it to the card.");
    else if (!isWorking) work(() => apply(line), "The board has gone during Apply. Its card has the old file or the new one, whole, and your work is still here. Plug it in, and connect again.", false);
  };
}
