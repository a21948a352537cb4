// Takes the place of `navigator.serial`, and leads to the simulator of `oledpi editor --stand-in`. It is in no page
// that users get. In the browser's console, `standIn.pull()` pulls the cable, and `standIn.isBusy = true` keeps the port.

{
  const standIn = {
    /** Where the simulator's line is. */
    address: "line",
    isBusy: false,
    /** The cable is pulled as soon as this is written. */
    pullAt: "",
    /** All that has been sent. */
    sent: "",
    pull() {},
  };

  /** With bytes, it writes them. Without, it reads. @param {Uint8Array} [bytes] */
  const exchange = async (bytes) => {
    const reply = await fetch(standIn.address, { method: "POST", body: bytes && Uint8Array.from(bytes) });
    if (!reply.ok) throw new DOMException("The device has been lost.", "NetworkError");
    return new Uint8Array(await reply.arrayBuffer());
  };

  /** @type {SerialPort} */
  const port = {
    readable: null,
    writable: null,
    async open() {
      if (standIn.isBusy) throw new DOMException("Failed to open serial port.", "NetworkError");
      if (port.readable) throw new DOMException("The port is already open.", "InvalidStateError");
      let isThere = true;
      port.readable = new ReadableStream({
        start(stream) {
          standIn.pull = () => {
            isThere = false;
            stream.error(new DOMException("The device has been lost.", "NetworkError"));
          };
        },
        async pull(stream) {
          let bytes = new Uint8Array();
          while (isThere && !bytes.length) bytes = await exchange();
          if (isThere) stream.enqueue(bytes);
        },
        cancel() {
          isThere = false;
        },
      });
      port.writable = new WritableStream({
        async write(bytes) {
          const text = new TextDecoder().decode(bytes);
          const cut = standIn.pullAt ? text.indexOf(standIn.pullAt) : -1;
          standIn.sent += text;
          if (isThere) await exchange(cut < 0 ? bytes : bytes.subarray(0, cut + standIn.pullAt.length));
          if (cut >= 0) standIn.pull();
        },
      });
    },
    async close() {
      if (port.readable?.locked || port.writable?.locked) throw new TypeError("Cannot cancel a locked stream");
      port.readable = null;
      port.writable = null;
    },
  };

  Object.assign(window, { standIn });
  Object.defineProperty(navigator, "serial", { value: { requestPort: async () => port }, configurable: true });
}
