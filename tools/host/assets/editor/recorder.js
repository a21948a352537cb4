// A button that records the next shortcut that is pressed.

import { make, say } from "./dom.js";
import { ask } from "./kernel.js";

const MODIFIER = /^(Control|Shift|Alt|Meta)(Left|Right)$/;

/** @param {KeyboardEvent} event */
function modifiersOf(event) {
  // Windows gives AltGr as Ctrl and Alt too.
  const bits = event.getModifierState("AltGraph")
    ? { Shift: 2, Meta: 8, AltGraph: 64 }
    : { Control: 1, Shift: 2, Alt: 4, Meta: 8 };
  return Object.entries(bits).reduce((all, [name, bit]) => all | (event.getModifierState(name) ? bit : 0), 0);
}

/**
 * Any key ends the recording, so the keyboard is never trapped.
 * @param {string} id
 * @param {(chord: string) => void} onChord
 */
export function makeRecorder(id, onChord) {
  const button = make("button", { id, ariaPressed: "false" }, "Record");
  let modifiers = 0;
  const setRecording = (/** @type {boolean} */ isOn) => {
    button.ariaPressed = String(isOn);
    button.textContent = isOn ? "Press the keys…" : "Record";
    modifiers = 0;
  };
  const finish = (/** @type {string} */ code, /** @type {string} */ key) => {
    const chord = ask("chord", { modifiers, code, key });
    setRecording(false);
    if (chord) onChord(chord);
    else say("The pad has no such key in this layout. Check the PC's layout, or type the key's name.", "bad");
  };
  // Safari gives no focus to a button that is clicked.
  button.onclick = () => {
    button.focus();
    setRecording(button.ariaPressed !== "true");
  };
  button.onblur = () => setRecording(false);
  button.onkeydown = (event) => {
    if (button.ariaPressed !== "true") return;
    event.preventDefault();
    event.stopPropagation();
    modifiers = modifiersOf(event);
    if (!MODIFIER.test(event.code) && !event.repeat) finish(event.code, event.key);
  };
  button.onkeyup = () => modifiers && finish("", "");
  return button;
}
