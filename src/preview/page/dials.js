// A row of controls for each value that can be changed.

import { clamp, figure, make } from "./dom.js";

/** @import { Dial } from "./api.js" */
/** @import { Edits } from "./edits.js" */
/** @typedef {{controls: HTMLElement[], show(value: string): void}} Widget The first control is the one that is labelled. */

const NOTCHES = 240;
const LARGEST_SEED = 2n ** 64n - 1n;

/**
 * The values that a slider covers. A declared range is often a billion wide, so this is the part around the value.
 * @param {Dial} dial
 * @param {number} value
 * @param {number} extent
 */
function reach({ range, unit, takes }, value, extent) {
  const [least, most] = range ?? [-Infinity, Infinity];
  const within = (low = 0, high = 1, log = false) => ({ low: Math.max(low, least), high: Math.min(high, most), log });
  if (unit === "degrees")
    return within(least < 0 && (value < 0 || most <= 90) ? Math.min(value, -180) : 0, Math.max(value, 360));
  // A param as large as this stands for "none", and its real values are those of a field.
  if (!range && Math.abs(value) >= 1e9) return within(0, 1);
  if (value < 0) return within(Math.min(2 * value, -1), Math.max(-2 * value, 1));
  if (takes === "whole" && value <= 16) return within(0, value > 4 || most <= 32 ? 32 : 12);
  if (value === 0 && unit === "m") return within(0, extent / 10);
  if (value === 0) return most <= 100 ? within(-4, 4) : within(-1, 1);
  if (unit === "m" || value > 4 || value < 0.02) return most <= 1 ? within(least) : within(value / 8, value * 8, true);
  return within(least >= -1 ? least : 0, value < 1 || most <= 1 ? 1 : Math.ceil(2 * value));
}

/**
 * A box to type in, with a slider.
 * @param {Dial} dial
 * @param {(value: string) => void} set
 * @param {number} extent
 * @returns {Widget}
 */
function number(dial, set, extent) {
  const box = make("input", { type: "text", placeholder: "auto", spellcheck: false });
  const slider = make("input", { type: "range", ariaLabel: dial.label });
  const whole = dial.takes === "whole";
  /** Where the slider of a field that is left out starts. */
  const guess = dial.unit === "m" ? extent / 8 : whole ? (dial.label === "resolution" ? 512 : 8) : 0.5;
  let scale = { low: NaN, high: NaN, log: false };
  let slid = "";
  slider.oninput = () => {
    const { low, high, log } = scale;
    const value = log
      ? clamp(Number((low * (high / low) ** (slider.valueAsNumber / NOTCHES)).toPrecision(3)), low, high)
      : slider.valueAsNumber;
    set((slid = String(whole ? Math.round(value) : value)));
  };
  box.onchange = () => {
    const text = box.value.trim();
    set(text && Number.isFinite(Number(text)) ? String(Number(text)) : text);
  };
  /** @param {string} text */
  const show = (text) => {
    const given = Number.isFinite(Number(text));
    box.value = slider.ariaValueText = given ? figure(Number(text), 7) : text === "None" ? "" : text;
    if (text === slid) return;
    slid = "";
    const value = clamp(given ? Number(text) : guess, ...(dial.range ?? [-Infinity, Infinity]));
    if (!(value >= scale.low && value <= scale.high)) scale = reach(dial, value, extent);
    const { low, high, log } = scale;
    const step = whole ? 1 : 10 ** Math.floor(Math.log10((high - low) / 100));
    Object.assign(slider, log ? { min: 0, max: NOTCHES, step: 1 } : { min: low, max: high, step });
    slider.valueAsNumber = log ? (NOTCHES * Math.log(value / low)) / Math.log(high / low) : value;
  };
  return { controls: [box, slider], show };
}

/**
 * @param {Dial} dial
 * @param {(value: string) => void} set
 * @returns {Widget}
 */
function seed(dial, set) {
  const box = make("input", { type: "text", inputMode: "numeric", onchange: () => set(box.value.trim()) });
  /** @type {(text: string, way: string, by: bigint) => HTMLElement} */
  const step = (text, way, by) => {
    const onclick = () => {
      const next = (/^\d+$/.test(box.value) ? BigInt(box.value) : 0n) + by;
      if (next >= 0n && next <= LARGEST_SEED) set(String(next));
    };
    return make("button", { className: "step", ariaLabel: `${way} ${dial.label}`, onclick }, text);
  };
  return { controls: [box, step("−", "Previous", -1n), step("+", "Next", 1n)], show: (value) => (box.value = value) };
}

/** @type {Record<string, (dial: Dial, set: (value: string) => void, extent: number) => Widget>} */
const WIDGETS = {
  number,
  whole: number,
  seed,
  switch(_, set) {
    const box = make("input", { type: "checkbox", onchange: () => set(String(box.checked)) });
    return { controls: [box], show: (value) => (box.checked = value === "true") };
  },
  choice(dial, set) {
    const options = dial.choices.map((choice) => new Option(choice));
    const list = make("select", { onchange: () => set(list.value) }, ...options);
    return { controls: [list], show: (value) => (list.value = value) };
  },
};

class Row {
  #edits;
  #widget;
  #shown = "";

  /**
   * @param {Dial} dial
   * @param {Edits} edits
   * @param {number} extent
   */
  constructor(dial, edits, extent) {
    this.dial = dial;
    this.#edits = edits;
    /** @param {string} value */
    const set = (value) => {
      this.#shown = "";
      edits.set(dial, value);
      this.update(this.dial);
    };
    this.#widget = WIDGETS[dial.takes](dial, set, extent);
    const [labelled] = this.#widget.controls;
    labelled.id = `dial-${dial.id}`;
    // A formula is named, since an edit here replaces it.
    const note = dial.written.startsWith('"')
      ? `= ${dial.written.slice(1, -1)}`
      : (dial.unit ?? "").replace("degrees", "°");
    const label = make(
      "label",
      { htmlFor: labelled.id, title: dial.doc },
      dial.label,
      make("span", { className: "faint" }, note),
    );
    const onclick = () => {
      set("");
      labelled.focus();
    };
    const reset = make("button", { className: "link", ariaLabel: `Reset ${dial.label}`, onclick }, "reset");
    this.element = make("div", { className: "dial" }, label, reset, ...this.#widget.controls);
    this.element.dataset.dial = dial.id;
  }

  /** @param {Dial} dial */
  update(dial) {
    this.dial = dial;
    const edit = this.#edits.get(dial);
    const value = edit ?? dial.value;
    // What is being typed is left alone until the value itself changes.
    if (value !== this.#shown) this.#widget.show((this.#shown = value));
    this.element.classList.toggle("edited", edit !== undefined);
    this.element.classList.toggle("unset", value === "None");
  }
}

/** A list of rows, each kept for as long as its dial is there so that focus and drags survive a render. */
export class Dials {
  #element;
  #edits;
  /** @type {Map<string, Row>} */
  #rows = new Map();

  /**
   * @param {HTMLElement} element
   * @param {Edits} edits
   */
  constructor(element, edits) {
    this.#element = element;
    this.#edits = edits;
  }

  /**
   * @param {Dial[]} dials
   * @param {number} extent
   */
  show(dials, extent) {
    const known = this.#rows;
    this.#rows = new Map();
    for (const dial of dials) {
      const identity = JSON.stringify({ ...dial, value: null });
      const row = known.get(identity) ?? new Row(dial, this.#edits, extent);
      row.update(dial);
      this.#rows.set(identity, row);
    }
    if ([...known.keys()].join() === [...this.#rows.keys()].join()) return;
    const focused = document.activeElement;
    this.#element.replaceChildren(...[...this.#rows.values()].map((row) => row.element));
    if (focused instanceof HTMLElement && this.#element.contains(focused)) focused.focus();
  }
}
