// Elements, messages and dialogs. Text is only ever set as text, so nothing from a file or a board becomes markup.

/**
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} id
 * @param {new () => T} [kind]
 */
export function byId(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof (kind ?? HTMLElement))) throw new Error(`The page lacks #${id}.`);
  return /** @type {T} */ (element);
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * A value that is not among the options is added, so that it shows.
 * @param {HTMLSelectElement} select
 * @param {[value: string, text: string][]} options
 * @param {string} chosen
 */
export function fillSelect(select, options, chosen) {
  const all = options.some(([value]) => value === chosen) ? options : [...options, [chosen, chosen]];
  select.replaceChildren(...all.map(([value, text]) => make("option", { value }, text)));
  select.value = chosen;
  return select;
}

/**
 * @param {string} text
 * @param {"note" | "good" | "bad"} [kind]
 */
export function say(text, kind = "note") {
  Object.assign(byId("message"), { textContent: text, className: kind });
}

/** @param {unknown} error */
export function complain(error) {
  say(error instanceof Error ? error.message : String(error), "bad");
}

/**
 * Resolves to the chosen answer's id, or to "" if the dialog was dismissed.
 * @param {string} title
 * @param {Node | string} body
 * @param {[id: string, text: string][]} answers The first is the one that Enter gives.
 * @returns {Promise<string>}
 */
export function choose(title, body, answers) {
  const buttons = [...answers, ["", "Cancel"]].map(([value, text], place) =>
    make(
      "button",
      { id: `answer-${value || "cancel"}`, value, className: place ? "" : "primary", formNoValidate: !value },
      text,
    ),
  );
  const form = make(
    "form",
    { method: "dialog" },
    make("h2", {}, title),
    make("p", {}, body),
    make("div", { className: "row" }, ...buttons),
  );
  const dialog = make("dialog", { ariaLabel: title }, form);
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue);
    };
  });
}
