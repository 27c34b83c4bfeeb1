// The values that the user has changed and not saved, and the panel that saves them or spells them out.

import { problemsOf, save, secret } from "./api.js";
import { copies, find } from "./dom.js";

/** @import { Dial, Outline, Problem, Version } from "./api.js" */

/** Only the watched graph is written, and a part's own nodes are in another file. */
const isSavable = (/** @type {string} */ id) => !id.includes("/");

export class Edits {
  /** @type {Problem[]} Why the last save failed. */
  problems = [];
  /** @type {Map<string, Version["edits"][string]>} */
  #edits = new Map();
  #changed;
  /** What is on view. */
  #shown = { revision: 0, frame: 0 };
  /** @type {{edits: Version["edits"], revision: number} | null} What was written, until the file has been read again. */
  #written = null;
  #saving = false;

  /** @param {() => void} changed */
  constructor(changed) {
    this.#changed = changed;
    find("reset").onclick = () => {
      this.#edits.clear();
      this.problems = [];
      changed();
    };
    find("save").onclick = () => this.#save();
    find("snippets", HTMLDetailsElement).open = !secret();
    addEventListener("hashchange", () => {
      find("snippets", HTMLDetailsElement).open = !secret();
      this.problems = [];
      changed();
    });
    addEventListener("keydown", (event) => {
      if (event.key !== "s" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      // What is being typed counts.
      if (event.target instanceof HTMLInputElement && event.target.type === "text") event.target.blur();
      void this.#save();
    });
    for (const id of ["ron", "flags"]) copies(find(`copy-${id}`), find(id));
  }

  /** @param {Dial} dial */
  get(dial) {
    const edit = this.#edits.get(dial.id);
    return edit?.written === dial.written ? edit.value : undefined;
  }

  /**
   * @param {Dial} dial
   * @param {string} value Nothing, or what the file says, ends the edit.
   */
  set({ id, written }, value) {
    if (value === "" || value === written) this.#edits.delete(id);
    else this.#edits.set(id, { value, written });
    this.problems = [];
    this.#changed();
  }

  snapshot() {
    return Object.fromEntries(this.#edits);
  }

  async #save() {
    const edits = Object.fromEntries([...this.#edits].filter(([id]) => isSavable(id)));
    if (this.#saving || this.#written || Object.keys(edits).length === 0) return;
    const { revision, frame } = this.#shown;
    this.#saving = true;
    try {
      await save({ edits, frame }, revision);
      this.#written = { edits, revision };
      this.problems = [];
    } catch (error) {
      const lost = { warning: false, text: "error: the server did not answer, so the values may not be saved" };
      this.problems = problemsOf(error).length > 0 ? problemsOf(error) : [lost];
    }
    this.#saving = false;
    this.#changed();
  }

  /**
   * Drops the edits that a save has overtaken, and shows the rest.
   * @param {Outline} outline
   * @param {Version} version
   */
  settle({ kept, ron, flags, revision }, { edits: sent, frame }) {
    if (revision !== this.#shown.revision) this.problems = [];
    this.#shown = { revision, frame };
    if (this.#written && this.#written.revision !== revision) {
      const written = Object.entries(this.#written.edits).filter(([id, edit]) => this.#edits.get(id) === edit);
      for (const [id] of written) this.#edits.delete(id);
      this.#written = null;
      this.#changed();
    }
    for (const [id, edit] of Object.entries(sent)) {
      if (kept && !kept.includes(id) && this.#edits.get(id) === edit) this.#edits.delete(id);
    }
    find("overrides").hidden = this.#edits.size === 0;
    const ids = [...this.#edits.keys()];
    find("save", HTMLButtonElement).disabled = !kept || !ids.some(isSavable);
    find("save").hidden = !secret();
    find("read-only").hidden = Boolean(secret());
    find("unsavable").hidden = ids.every(isSavable);
    find("ron").textContent = ron;
    find("flags").textContent = flags;
  }
}
