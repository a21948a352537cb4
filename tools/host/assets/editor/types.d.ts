// What the page asks the kernel, and what that answers. src/kernel/harness/editor has the other side.

/** Bytes in base64. */
type Base64 = string;
type Role = "on" | "long" | "again";
type Kind = "nothing" | "shortcut" | "text" | "media" | "layer" | "commands";

interface Inheritable {
  value: string;
  /** It comes from above the layers. */
  isInherited: boolean;
  canInherit: boolean;
}

interface Action {
  kind: Kind;
  value: string;
  isHeld: boolean;
}

interface Binding extends Action, Inheritable {
  /** The same as commands, one on each line. */
  commands: string;
}

interface Finding {
  /** 0 if it is about no line. */
  line: number;
  message: string;
  kind: "mistake" | "advice" | "too new";
  layer: number | null;
  word: string | null;
}

/** In hundredths of the pad. */
interface Place {
  key: string;
  isATurn: boolean;
  left: number;
  top: number;
  width: number;
  height: number;
}

interface View {
  text: string;
  isUtf8: boolean;
  findings: Finding[];
  places: Place[];
  /** The first is what stands above the layers. */
  layers: { name: string; keys: Record<string, Record<Role, Binding> & { label: Inheritable }> }[];
  hat: string | null;
  panel: string;
  rows: number[];
  columns: number[];
  encoder: number[];
  layout: string;
  hasUsb: boolean;
  showsLabels: boolean;
}

type Change =
  | { what: "word"; layer: number; name: string; value: string | null }
  | { what: "binding"; layer: number; name: string; action: Action }
  | { what: "hat"; name: string | null }
  | { what: "matrix"; rows: number; columns: number }
  | { what: "encoder"; isThere: boolean }
  | { what: "add" | "rename" | "copy"; layer: number; name: string }
  | { what: "swap"; layer: number; other: number }
  | { what: "remove"; layer: number }
  | { what: "text"; value: string }
  | { what: "utf8" };

interface Facts {
  hats: { name: string; keys: number }[];
  layouts: string[];
  mediaKeys: string[];
  commands: { usage: string; purpose: string }[];
  largestFile: number;
  examples: { hat: Base64; matrix: Base64; empty: Base64 };
}

interface Sight {
  width: number;
  height: number;
  /** In the order of the `frame` command. */
  pixels: Base64;
  layer: number;
  typed: string;
  warnings: string[];
}

/** Each question's arguments and its answer. Those whose answer is a request return its line. */
interface Questions {
  facts: [object, Facts];
  open: [{ file: Base64; commandLine: Base64; isForAnOldKernel: boolean }, View];
  change: [{ file: Base64; commandLine: Base64; change: Change }, Base64];
  chord: [{ modifiers: number; code: string; key: string }, string | null];
  press: [{ key: string; isDown: boolean }, null];
  layer: [{ name: string }, null];
  look: [{ milliseconds: number }, Sight];
  hello: [{ number: number }, string];
  read: [{ name: string }, string];
  peek: [{ start: number; count: number }, string];
  write: [{ file: Base64; present: Base64 }, string[]];
  check: [{ file: Base64 }, number];
}

// As much of Web Serial as the page uses.

interface SerialPort {
  readable: ReadableStream<Uint8Array> | null;
  writable: WritableStream<Uint8Array> | null;
  open(options: { baudRate: number; bufferSize: number }): Promise<void>;
  close(): Promise<void>;
}

interface Navigator {
  serial?: { requestPort(): Promise<SerialPort> };
}
