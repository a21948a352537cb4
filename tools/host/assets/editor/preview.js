// The kernel's picture, and what it types on its PC.

import { byId } from "./dom.js";
import { onChange, view } from "./draft.js";
import { ask, fromBase64 } from "./kernel.js";
import { onSelect, select, selection } from "./selection.js";

const FRAME_MS = 30;
const KEPT_CHARACTERS = 4000;

let lastLook = performance.now();
let lastPicture = "";
let liveLayer = 0;

/** @param {Sight} sight */
function drawPanel({ width, height, pixels }) {
  const canvas = Object.assign(byId("panel", HTMLCanvasElement), { width, height });
  const [bytes, image] = [fromBase64(pixels), new ImageData(width, height)];
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      if ((bytes[(y >> 3) * width + x] >> (y & 7)) & 1) image.data.set([190, 235, 255, 255], 4 * (y * width + x));
    }
  }
  canvas.getContext("2d")?.putImageData(image, 0, 0);
}

function look() {
  const now = performance.now();
  const sight = ask("look", { milliseconds: Math.round(Math.min(now - lastLook, 1000)) });
  lastLook = now;
  const picture = `${sight.width} ${sight.pixels}`;
  if (picture !== lastPicture) drawPanel(sight);
  lastPicture = picture;
  if (sight.typed || sight.warnings.length) {
    const typed = byId("typed");
    typed.textContent = (typed.textContent + sight.typed).slice(-KEPT_CHARACTERS);
    typed.scrollTop = typed.scrollHeight;
    byId("warning").textContent = sight.warnings.join(" ");
  }
  const hasChanged = sight.layer !== liveLayer;
  liveLayer = sight.layer;
  if (hasChanged && selection.shown > 0) select({ shown: liveLayer });
}

function showTheLayer() {
  if (selection.shown > 0 && selection.shown !== liveLayer) {
    liveLayer = selection.shown;
    ask("layer", { name: view.layers[liveLayer].name });
  }
}

/**
 * @param {string} key
 * @param {boolean} isDown
 */
export function moveKey(key, isDown) {
  look();
  ask("press", { key, isDown });
}

export function startPreview() {
  // Each change has booted the kernel anew.
  onChange(() => {
    liveLayer = Math.min(1, view.layers.length - 1);
    byId("warning").textContent = "";
    showTheLayer();
  });
  onSelect(showTheLayer);
  byId("clear-typed").onclick = () => byId("typed").replaceChildren();
  setInterval(look, FRAME_MS);
}
