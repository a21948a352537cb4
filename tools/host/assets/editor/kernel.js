// The kernel's harness, as WebAssembly. It is the only one here who knows settings, keys and pictures.

import { byId } from "./dom.js";

/** @param {Base64} text */
export const fromBase64 = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));

/** @param {Uint8Array} bytes */
export const toBase64 = (bytes) => btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));

/** @type {{ memory: WebAssembly.Memory, room(length: number): number, answer(): number }} */
let kernel;
/** @type {Facts} */
export let facts;

export async function loadKernel() {
  const { instance } = await WebAssembly.instantiate(fromBase64(byId("kernel").textContent));
  kernel = /** @type {typeof kernel} */ (instance.exports);
  facts = ask("facts", {});
}

/**
 * A refusal is thrown, as a sentence for the user.
 * @template {keyof Questions} Name
 * @param {Name} name
 * @param {Questions[Name][0]} details
 * @returns {Questions[Name][1]}
 */
export function ask(name, details) {
  const wellFormed = (/** @type {string} */ _, /** @type {unknown} */ value) =>
    typeof value === "string" ? value.toWellFormed() : value;
  const question = new TextEncoder().encode(JSON.stringify({ ask: name, ...details }, wellFormed));
  // Each call may grow the memory, which leaves an older view of it empty.
  const room = kernel.room(question.length);
  new Uint8Array(kernel.memory.buffer, room).set(question);
  const start = kernel.answer();
  const rest = new Uint8Array(kernel.memory.buffer, start);
  const { value, error } = JSON.parse(new TextDecoder().decode(rest.subarray(0, rest.indexOf(0))));
  if (error) throw new Error(error);
  return value;
}
