// Files on a board's card, and what to tell a person when they cannot be had.

import { ask, facts, fromBase64, toBase64 } from "./kernel.js";
import { Loss, Refusal, valueIn } from "./line.js";

/** @typedef {import("./line.js").Line} Line */

const PEEK_BYTES = 3072;
const DAMAGED = "The cable has damaged what was sent. Try again.";

/** What to do about each thing that a board may say. @type {[RegExp, string][]} */
const ADVICE = [
  [
    /locked/,
    "This board is locked. To edit it, take oled.lock=on out of cmdline.txt on its card. Or save the file here, and copy it to the card.",
  ],
  [/card is off/, "This board does not use its card. Add oled.card=on to cmdline.txt on the card, and connect again."],
  [/no card answers/, "The board has no card. Put its card back in, and connect again."],
  [/damaged;|CRC-32/, DAMAGED],
  [/turn off/, "This file would turn off the line that it comes over, and lock you out. Add usb = on to it."],
];

/** @param {unknown} error */
export function sentenceFor(error) {
  if (!(error instanceof Refusal)) return error;
  const problems = error.lines.filter((line) => line.startsWith("problem: ")).map((line) => line.slice(9));
  if (problems.length)
    return `The board has refused the file, and keeps its old one. Mend this first: ${problems.join("; ")}`;
  return ADVICE.find(([cause]) => cause.test(error.message))?.[1] ?? `The board says: ${error.message}.`;
}

/**
 * Has the board read a file into its memory. A missing file is an empty one.
 * @param {Line} line
 * @param {string} name
 */
async function stage(line, name) {
  const reply = await line.send(ask("read", { name })).catch((error) => {
    if (error instanceof Loss || !error.message.includes("no such file")) throw error;
    return ["length: 0", "check: 0"];
  });
  return { length: Number(valueIn(reply, "length")), check: Number(valueIn(reply, "check")) };
}

/**
 * Leaves it in the board's memory too.
 * @param {Line} line
 * @param {string} name
 * @param {Base64 | null} [known] If it is still that, it is not fetched.
 */
export async function readFile(line, name, known = null) {
  const { length, check } = await stage(line, name);
  if (known !== null && ask("check", { file: known }) === check && fromBase64(known).length === length) return known;
  if (!(length <= facts.largestFile))
    throw new Error(`The board's ${name} is larger than it can use. Shorten it on a PC.`);
  const bytes = new Uint8Array(length);
  for (let start = 0; start < length; start += PEEK_BYTES) {
    const count = Math.min(PEEK_BYTES, length - start);
    const text = valueIn(await line.send(ask("peek", { start, count })), "bytes") ?? "";
    if (/^([\w+/]{4})*([\w+/=]{4})?$/.test(text)) bytes.set(fromBase64(text).subarray(0, count), start);
  }
  const file = toBase64(bytes);
  if (ask("check", { file }) !== check) throw new Error(DAMAGED);
  return file;
}

/**
 * The card has the old file or the new one, whenever the cable is pulled.
 * @param {Line} line
 * @param {Base64} file
 * @param {Base64} present What `readFile` has just given.
 */
export function writeSettings(line, file, present) {
  return line.send(...ask("write", { file, present }));
}
