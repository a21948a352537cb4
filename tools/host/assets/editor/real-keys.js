// A real board's keys. Pressing one selects it, and what it types stays out of the page.

import { view } from "./draft.js";
import { showAsDown } from "./pad.js";
import { select, selection } from "./selection.js";

/** How long after a real key, or after the last thing that it has typed, keystrokes are taken for the pad's. */
const PAD_TYPES_MS = 300;
/** The same while a key is down: a long press comes later, and so does a PC's first repeat. */
const HELD_KEY_TYPES_MS = 1500;

let padTypesUntil = 0;
/** @type {Set<string>} */
const keysDown = new Set();

/**
 * @param {string} key
 * @param {boolean} isDown
 */
export function showRealKey(key, isDown) {
  if (isDown) keysDown.add(key);
  else keysDown.delete(key);
  padTypesUntil = performance.now() + (keysDown.size ? HELD_KEY_TYPES_MS : PAD_TYPES_MS);
  showAsDown(key, isDown);
  if (isDown && view.places.some((place) => place.key === key)) select({ key, layer: selection.shown });
}

export function forgetRealKeys() {
  keysDown.forEach((key) => showAsDown(key, false));
  keysDown.clear();
}

/** The pad is this PC's keyboard too, and must not type into the page that edits it. @param {KeyboardEvent} event */
export function ignoreThePad(event) {
  if (performance.now() > padTypesUntil) return;
  padTypesUntil = Math.max(padTypesUntil, performance.now() + PAD_TYPES_MS);
  event.preventDefault();
  event.stopPropagation();
}
