// The values that the user has changed and not saved, and the panel that spells them out.

import { find } from "./dom.js";

/** @import { Dial, Outline, Version } from "./api.js" */

export class Edits {
  /** @type {Map<string, Version["edits"][string]>} */
  #edits = new Map();
  #changed;

  /** @param {() => void} changed */
  constructor(changed) {
    this.#changed = changed;
    find("reset").onclick = () => {
      this.#edits.clear();
      changed();
    };
    for (const id of ["ron", "flags"]) {
      const button = find(`copy-${id}`);
      const label = button.textContent;
      button.onclick = async () => {
        getSelection()?.selectAllChildren(find(id));
        const copied = navigator.clipboard.writeText(find(id).textContent);
        button.textContent = await copied.then(
          () => "Copied",
          () => "Selected",
        );
        setTimeout(() => (button.textContent = label), 1200);
      };
    }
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
    this.#changed();
  }

  snapshot() {
    return Object.fromEntries(this.#edits);
  }

  /**
   * Drops the edits that a save has overtaken, and shows the rest.
   * @param {Outline} outline
   * @param {Version["edits"]} sent
   */
  settle({ kept, ron, flags }, sent) {
    for (const [id, edit] of Object.entries(sent)) {
      if (kept && !kept.includes(id) && this.#edits.get(id) === edit) this.#edits.delete(id);
    }
    find("overrides").hidden = this.#edits.size === 0;
    find("ron").textContent = ron;
    find("flags").textContent = flags;
  }
}
