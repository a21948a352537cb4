// Connect and Apply.

import { readFile, sentenceFor, writeSettings } from "./card.js";
import { byId, choose, complain, say } from "./dom.js";
import { draft, isAnExample, onChange, refresh, replaceFile, view } from "./draft.js";
import { Line, Loss, valueIn } from "./line.js";
import { forgetRealKeys, ignoreThePad, showRealKey } from "./real-keys.js";
import { select, selection } from "./selection.js";
import { showSide } from "./source.js";

const SETTINGS = "settings.txt";
const NO_WEB_SERIAL =
  "This browser cannot reach a board. Open the page in Chrome or Edge, or in Firefox 151 or later. " +
  "Or save the file here, and copy it to the card.";
const BUSY =
  "The port is busy. Close the program or the tab that has it, and connect again. " +
  "On Linux, you must also be in the port's group.";
const NO_ANSWER =
  "Nothing answers on that port. Check that it is the board's console, which is the first if it has two, " +
  "and connect again.";
const LOST_DURING_APPLY =
  "The board has gone during Apply. Its card has the old file or the new one, whole, and your work is still here. " +
  "Plug it in, and connect again.";

/** @type {Line | null} */
let board = null;
let isWorking = false;
let usesUsb = false;
let willAskForTheLayer = false;

export const isConnected = () => board !== null;

function connectionState() {
  if (!board) return { textContent: "No board", className: "" };
  if (isWorking) return { textContent: "Working…", className: "advice" };
  if (draft.file === draft.boardFile) return { textContent: "The board has this", className: "good" };
  return { textContent: "Not applied yet", className: "advice" };
}

function drawConnection() {
  byId("connect").textContent = board ? "Disconnect" : "Connect";
  byId("connect").className = board ? "" : "primary";
  // Not `disabled`, which would take the focus away.
  byId("apply").ariaDisabled = String(!board || isWorking || draft.file === draft.boardFile);
  Object.assign(byId("connection"), connectionState());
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
  showRealKey(key, isDown);
  const line = board;
  // One question is enough for all the detents of a quick turn.
  if (isDown || !line || willAskForTheLayer) return;
  willAskForTheLayer = true;
  const asking = line.use(() => {
    willAskForTheLayer = false;
    return followTheLayer(line);
  });
  asking.catch(() => (willAskForTheLayer = false));
}

function onDisconnected() {
  if (board && !isWorking) say("The board has gone. Your work is still here: plug it in, and connect again.", "bad");
  board = null;
  draft.isForAnOldKernel = false;
  forgetRealKeys();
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
  const answer = await choose("There are two versions", text, [
    ["board", "Take the board's"],
    ["mine", toKeepMine],
  ]);
  if (!answer) return false;
  const mine = draft.file;
  draft.boardFile = boardFile;
  replaceFile(boardFile);
  if (answer === "mine") replaceFile(mine);
  return answer === "mine";
}

async function openPort() {
  if (!navigator.serial) throw new Error(NO_WEB_SERIAL);
  // It is refused when the person chooses none.
  const port = await navigator.serial.requestPort().catch(() => null);
  await port?.open({ baudRate: 115200, bufferSize: 1 << 16 }).catch(() => {
    throw new Error(BUSY);
  });
  return port;
}

/**
 * @param {Line} line
 * @param {string[]} offers
 */
async function readTheFirstTime(line, offers) {
  const tooOld = new Error("This board's kernel is too old to reach its card. `oledpi install` gives it a new one.");
  if (!offers.length) throw tooOld;
  return readFile(line, SETTINGS, draft.boardFile).catch((error) => {
    // Such a kernel calls every request that it does not know damaged.
    throw !offers.includes("files") && error.message.includes("damaged;") ? tooOld : error;
  });
}

async function connect() {
  const port = await openPort();
  if (!port) return say("No port was chosen. If none was listed, check the cable, and that the card says usb = on.");
  const line = new Line(port, onRealKey, onDisconnected);
  board = line;
  const boardFile = await line.use(async (offers) => {
    const file = await readTheFirstTime(line, offers);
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
  if (draft.isForAnOldKernel && usesUsb && !view.hasUsb) {
    throw new Error("Nothing was sent: this file would turn off USB, and lock you out. Add usb = on to it.");
  }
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
 * @param {{ ifLost: string, endsOnAnyFailure?: boolean }} failures
 */
async function work(job, { ifLost, endsOnAnyFailure = false }) {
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
    else work(connect, { ifLost: NO_ANSWER, endsOnAnyFailure: true });
  };
  byId("apply").onclick = () => {
    const line = board;
    if (!line) say("Connect a board first, or save the file and copy it to the card.");
    else if (!isWorking) work(() => apply(line), { ifLost: LOST_DURING_APPLY });
  };
}
