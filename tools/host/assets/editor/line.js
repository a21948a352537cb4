// A board's console, over Web Serial: lines out, replies back.

import { ask } from "./kernel.js";

const GREETING_MS = 4000;
/** A slow card may take seconds over each sector. */
const REPLY_MS = 60_000;
const SLOWING_MS = 20;
const LONGEST_LINE = 1 << 16;

/** The board has answered `error:`. */
export class Refusal extends Error {
  /**
   * @param {string} cause
   * @param {string[]} lines
   */
  constructor(cause, lines) {
    super(cause);
    this.lines = lines;
  }
}

/** The port has gone, or has been silent for too long. */
export class Loss extends Error {}

/**
 * @param {string[]} lines
 * @param {string} name
 */
export const valueIn = (lines, name) => lines.find((line) => line.startsWith(`${name}: `))?.slice(name.length + 2);

export class Line {
  /** Lines that have come since a reply was first awaited. @type {string[]} */
  #lines = [];
  /** @type {(() => void) | null} */
  #wake = null;
  #isOpen = true;
  #isInUse = false;
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();

  /**
   * @param {SerialPort} port An open one.
   * @param {(key: string, isDown: boolean) => void} onKey
   * @param {() => void} onEnd
   */
  constructor(port, onKey, onEnd) {
    if (!port.readable || !port.writable) throw new Loss();
    const reader = port.readable.getReader();
    const writer = port.writable.getWriter();
    this.writer = writer;
    this.ended = this.#listen(reader, onKey)
      .catch(() => {})
      .then(async () => {
        this.#isOpen = false;
        this.#wake?.();
        reader.releaseLock();
        await writer.abort().catch(() => {});
        writer.releaseLock();
        await port.close().catch(() => {});
        onEnd();
      });
    this.close = () =>
      reader
        .cancel()
        .catch(() => {})
        .then(() => this.ended);
  }

  /**
   * @param {ReadableStreamDefaultReader<Uint8Array>} reader
   * @param {(key: string, isDown: boolean) => void} onKey
   */
  async #listen(reader, onKey) {
    const decoder = new TextDecoder();
    let rest = "";
    for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
      const lines = (rest + decoder.decode(piece.value, { stream: true })).replaceAll("\r", "").split("\n");
      rest = (lines.pop() ?? "").slice(0, LONGEST_LINE);
      for (const line of lines) {
        const [, key, way] = /^key (\w+) (down|up)$/.exec(line) ?? [];
        if (key) onKey(key, way === "down");
        else if (this.#isInUse) this.#lines.push(line);
      }
      this.#wake?.();
    }
  }

  /** @param {string} text If this fails or never ends, the reply's absence tells. */
  #write(text) {
    this.writer.write(new TextEncoder().encode(text)).catch(() => {});
  }

  /** @param {number} deadline */
  async #nextLine(deadline) {
    while (!this.#lines.length) {
      if (!this.#isOpen || performance.now() >= deadline) throw new Loss();
      await new Promise((resolve) => {
        this.#wake = () => resolve(null);
        setTimeout(resolve, Math.min(1000, deadline - performance.now()));
      });
    }
    return this.#lines.shift() ?? "";
  }

  async #reply() {
    const deadline = performance.now() + REPLY_MS;
    /** @type {string[]} */
    const lines = [];
    while (true) {
      const line = await this.#nextLine(deadline);
      if (line === "ok") return lines;
      if (line.startsWith("error: ")) throw new Refusal(line.slice("error: ".length), lines);
      lines.push(line);
    }
  }

  /**
   * Sends the lines without waiting in between, and resolves to the last one's reply.
   * @param {...string} lines
   */
  async send(...lines) {
    this.#write(lines.map((line) => `${line}\n`).join(""));
    for (let others = lines.length - 1; others > 0; others--) await this.#reply();
    return this.#reply();
  }

  /** Gets in step from any state, and resolves to what the kernel offers. */
  async #greet() {
    const number = Math.floor(Math.random() * 2 ** 32);
    const deadline = performance.now() + GREETING_MS;
    // The first byte ends a faster rate that a tool has left behind, and the second drops half a line.
    this.#write("\0");
    await new Promise((resolve) => setTimeout(resolve, SLOWING_MS));
    this.#write(`\x15${ask("hello", { number })}\n`);
    while (true) {
      const line = await this.#nextLine(deadline);
      if (line === `hello: ${number}`) return valueIn(await this.#reply(), "offers")?.split(" ") ?? [];
      // The oldest kernel knows no requests.
      if (line.startsWith("error: control byte 0x1e")) return [];
    }
  }

  /**
   * Has the line to itself, once those before it are done.
   * @template T
   * @param {(offers: string[]) => Promise<T>} work
   */
  use(work) {
    const result = this.#queue.then(async () => {
      this.#lines = [];
      this.#isInUse = true;
      return work(await this.#greet());
    });
    this.#queue = result.catch(() => {}).then(() => (this.#isInUse = false));
    return result;
  }
}
