// Parts: their list and descriptions, and going into one and out again.

import { fetchParts, problemsOf } from "./api.js";
import { copies, find, make } from "./dom.js";

/** @import { Dial, Outline, Part } from "./api.js" */

const BUILT_IN = "builtin:";

/** @type {(title: string, rows: string[][]) => HTMLElement[]} */
function table(title, rows) {
  const row = (/** @type {string[]} */ cells) =>
    make("tr", {}, ...cells.map((cell) => make("td", {}, cell.replaceAll("`", ""))));
  return rows.length > 0 ? [make("h3", {}, title), make("table", {}, ...rows.map(row))] : [];
}

/** @type {(text: string, label: string) => HTMLElement} */
function snippet(text, label) {
  const [source, button] = [make("pre", { tabIndex: 0 }, text), make("button", {}, label)];
  copies(button, source);
  return make("div", { className: "snippet" }, source, button);
}

export class Parts {
  /** The Subgraph whose nodes are asked for, as `outer/inner`, or nothing for the graph's own. */
  wanted = "";
  #shown = "";
  /** @type {Part[]} */
  #parts = [];
  /** The save that those are of. */
  #revision = -1;
  #dialog = find("parts", HTMLDialogElement);
  #changed;

  /** @param {() => void} changed */
  constructor(changed) {
    this.#changed = changed;
    find("list-parts").onclick = () => this.#open("");
    find("close-parts").onclick = () => this.#dialog.close();
  }

  /** @param {{node: string, kind: string}} selected */
  select({ node, kind }) {
    find("part-tools").hidden = kind !== "Subgraph";
    find("enter").onclick = () => this.#goTo(node);
    find("describe").onclick = () => this.#open(node);
  }

  /**
   * The doc and the controls of a node, with what the comments of its part say if it is a Subgraph.
   * @param {Outline} outline
   * @param {string} node
   * @returns {{doc: string, fields: Dial[]}}
   */
  annotate({ doc, fields, nodes, revision }, node) {
    if (!nodes.some(({ name, kind }) => name === node && kind === "Subgraph")) return { doc, fields };
    if (revision !== this.#revision) void this.#load().then(this.#changed);
    this.#revision = revision;
    const part = this.#parts.find(({ users }) => users.includes(node));
    const docOf = (/** @type {Dial} */ { id }) => part?.params.find(({ name }) => id === `${node}.with.${name}`)?.doc;
    return { doc: part?.doc.split("\n")[0] ?? "", fields: fields.map((dial) => ({ ...dial, doc: docOf(dial) ?? "" })) };
  }

  /**
   * Shows the way to the part on view. Gives the Subgraph that has just been left, if one has.
   * @param {string} part
   */
  show(part) {
    const before = this.#shown;
    if (part === before) return undefined;
    this.#shown = part;
    const names = part ? part.split("/") : [];
    const steps = ["Graph", ...names].map((name, depth) => {
      const onclick = () => this.#goTo(names.slice(0, depth).join("/"));
      return depth === names.length ? make("strong", {}, name) : make("button", { className: "link", onclick }, name);
    });
    find("trail").hidden = !part;
    find("trail").replaceChildren(...steps.flatMap((step) => [" / ", step]).slice(1));
    return before.split("/", names.length + 1).join("/");
  }

  /** @param {string} part */
  #goTo(part) {
    this.wanted = part;
    this.#dialog.close();
    this.#changed();
  }

  async #load() {
    await fetchParts().then((parts) => (this.#parts = parts), problemsOf);
  }

  /** @param {string} node A Subgraph whose part is described first. */
  async #open(node) {
    await this.#load();
    const buttons = this.#parts.map((part) => {
      const onclick = () => {
        for (const other of buttons) other.ariaCurrent = String(other === button);
        this.#describe(part);
      };
      const button = make("button", { onclick, title: part.part }, part.part);
      return button;
    });
    find("part-list").replaceChildren(...buttons);
    const first = buttons[this.#parts.findIndex(({ users }) => users.includes(node))] ?? buttons[0];
    first?.click();
    this.#dialog.showModal();
    first?.focus();
  }

  /** @param {Part} part */
  #describe({ part, doc, params, outputs, example, users }) {
    const enter = (/** @type {string} */ node) =>
      make("button", { onclick: () => this.#goTo(node) }, `Look inside ${node}`);
    const name = part.slice(BUILT_IN.length);
    const download = make("a", { href: `parts/${name}.ron`, download: `${name}.ron` }, `Download ${name}.ron`);
    const copy = [
      make("h3", {}, "Copy it out"),
      make("p", {}, download, ` beside your graph, or run this, and write path: "${name}.ron".`),
      snippet(`landloom new ${name}.ron --from ${part}`, "Copy command"),
    ];
    find("part-details").replaceChildren(
      make("h2", {}, part),
      ...doc.split(/\n+/).map((text) => make("p", {}, text.replaceAll("`", ""))),
      make("div", { className: "buttons" }, ...users.map(enter)),
      ...table(
        "Params",
        params.map((param) => [param.name, param.default, param.doc]),
      ),
      ...table(
        "Outputs",
        outputs.map((output) => [output.name, output.type, output.doc]),
      ),
      ...(example ? [make("h3", {}, "Example"), snippet(example.trimEnd(), "Copy example")] : []),
      ...(part.startsWith(BUILT_IN) ? copy : []),
    );
  }
}
