// Handles on the 2-D view for a list of places, such as a Path's points, and the panel that picks the list.

import { find, make } from "./dom.js";

/** @import { Dial } from "./api.js" */
/** @import { Edits } from "./edits.js" */
/**
 * Where the map lies in the view: the CSS pixel that its corner is at, and how many a metre takes.
 * @typedef {{corner: number[], origin: number[], scale: number}} Projection
 */

/** A pointer that moves less than this many pixels has clicked. */
const SLOP = 4;
/** A leg shorter than this many pixels has no room for a handle in its middle. */
const SHORTEST_LEG = 36;
/** @type {Record<string, number[] | undefined>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** @type {(text: string) => number[][]} */
const parse = (text) => JSON.parse(text.replaceAll("(", "[").replaceAll(")", "]"));
/** @type {(points: number[][]) => string} */
const spell = (points) => `[${points.map((point) => `(${point.join(", ")})`).join(", ")}]`;

export class Waypoints {
  #edits;
  #layer = find("handles");
  #list = find("lists", HTMLSelectElement);
  #draw = find("draw");
  /** @type {Dial[]} */
  #dials = [];
  /** The id of the list that the user chose. It stays while other nodes are looked at, to see them follow. */
  #chosen = "";
  #node = "";
  /** @type {number[][] | null} A list that is being drawn anew, while it is too short for its node. */
  #begun = null;
  /** @type {Projection | null} */
  #projection = null;
  /** @type {HTMLButtonElement[]} */
  #handles = [];
  /** @type {HTMLButtonElement[]} One in the middle of each leg. */
  #middles = [];

  /** @param {Edits} edits */
  constructor(edits) {
    this.#edits = edits;
    this.#list.onchange = () => this.#choose(this.#list.value);
    this.#draw.onclick = () => this.#setDrawing(!this.#isDrawing());
    find("redraw").onclick = () => {
      this.#begun = [];
      this.#setDrawing(true);
    };
    find("reset-points").onclick = () => {
      if (this.#dial) edits.set(this.#dial, "");
      this.#setDrawing(false);
    };
    addEventListener("keydown", (event) => event.key === "Escape" && this.#setDrawing(false));

    const canvas = find("flat");
    let pressed = [0, 0];
    canvas.addEventListener("pointerdown", (event) => (pressed = [event.clientX, event.clientY]));
    canvas.addEventListener("click", (event) => {
      const isStill = Math.hypot(event.clientX - pressed[0], event.clientY - pressed[1]) < SLOP;
      if (isStill && this.#isDrawing()) this.#insert(Infinity, this.#toWorld(this.#within(event)));
    });
    const finish = (/** @type {Event} */ event) => {
      // Otherwise a double click fits the view.
      if (this.#isDrawing()) event.stopPropagation();
      this.#setDrawing(false);
    };
    find("stage").addEventListener("dblclick", finish, { capture: true });
    this.#layer.onwheel = (event) => {
      event.preventDefault();
      canvas.dispatchEvent(new WheelEvent("wheel", event));
    };
  }

  /** @param {Dial[]} dials */
  show(dials) {
    const ids = (/** @type {Dial[]} */ list) => list.map((dial) => dial.id).join();
    if (ids(dials) !== ids(this.#dials)) {
      const options = dials.map(({ id }) => new Option(id.replace(/^.*\/|\.points$/g, ""), id));
      this.#list.replaceChildren(new Option("none", ""), ...options);
    }
    this.#dials = dials;
    this.#update();
  }

  /**
   * Picking a node that has points brings up their handles.
   * @param {string} node
   */
  select(node) {
    const dial = node !== this.#node && this.#dials.find(({ id }) => id.startsWith(`${node}.`));
    this.#node = node;
    if (dial) this.#choose(dial.id);
  }

  /** @param {Projection | null} projection Absent when no map is on view. */
  project(projection) {
    this.#projection = projection;
    this.#update();
  }

  get #dial() {
    return this.#dials.find(({ id }) => id === this.#chosen);
  }

  get #points() {
    return this.#dial ? (this.#begun ?? parse(this.#edits.get(this.#dial) ?? this.#dial.value)) : [];
  }

  #isDrawing() {
    return this.#draw.ariaPressed === "true";
  }

  /** @param {boolean} drawing */
  #setDrawing(drawing) {
    this.#draw.ariaPressed = String(drawing);
    if (!drawing) this.#begun = null;
    this.#update();
  }

  /** @param {string} id */
  #choose(id) {
    this.#chosen = id;
    this.#setDrawing(false);
  }

  /**
   * Gives whether the node can take so many.
   * @param {number[][]} points
   */
  #set(points) {
    const dial = this.#dial;
    const [fewest, most] = dial?.length ?? [0, 0];
    if (!dial || points.length > most || (points.length < fewest && !this.#begun)) return false;
    this.#begun = points.length < fewest ? points : null;
    if (!this.#begun) this.#edits.set(dial, spell(points));
    this.#update();
    return true;
  }

  /** @type {(index: number, at: number[]) => boolean} */
  #insert(index, at) {
    return this.#set(this.#points.toSpliced(index, 0, at));
  }

  /**
   * A point keeps its height.
   * @type {(index: number, at: number[]) => void}
   */
  #move(index, at) {
    this.#set(this.#points.map((point, each) => (each === index ? [...at, ...point.slice(2)] : point)));
  }

  /** @param {MouseEvent} event */
  #within(event) {
    const box = this.#layer.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  /** @param {number[]} point */
  #toScreen(point) {
    const { corner, origin, scale } = this.#projection ?? { corner: [0, 0], origin: [0, 0], scale: 1 };
    return corner.map((pixel, axis) => pixel + (point[axis] - origin[axis]) * scale);
  }

  /**
   * A place has no more digits than the screen tells apart.
   * @param {number[]} pixel
   */
  #toWorld(pixel) {
    const { corner, origin, scale } = this.#projection ?? { corner: [0, 0], origin: [0, 0], scale: 1 };
    const digits = Math.max(0, Math.ceil(Math.log10(scale)));
    return origin.map((metres, axis) => Number((metres + (pixel[axis] - corner[axis]) / scale).toFixed(digits)));
  }

  /**
   * @param {number} index
   * @param {PointerEvent} press
   */
  #drag(index, press) {
    const [from, start] = [this.#toScreen(this.#points[index]), this.#within(press)];
    const dragging = new AbortController();
    const { signal } = dragging;
    let moved = false;
    const follow = (/** @type {PointerEvent} */ event) => {
      const by = this.#within(event).map((pixel, axis) => pixel - start[axis]);
      moved ||= Math.hypot(...by) >= SLOP;
      if (moved) this.#move(index, this.#toWorld(from.map((pixel, axis) => pixel + by[axis])));
    };
    addEventListener("pointermove", follow, { signal });
    for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => dragging.abort(), { signal });
    press.preventDefault();
    this.#handles[index].focus({ preventScroll: true });
  }

  /** @param {number} index */
  #handle(index) {
    const remove = () => {
      if (this.#set(this.#points.toSpliced(index, 1))) this.#handles[Math.max(index - 1, 0)]?.focus();
    };
    return make("button", {
      className: "handle",
      ariaLabel: `Point ${index + 1}`,
      onpointerdown: (event) => event.button === 0 && this.#drag(index, event),
      oncontextmenu: (event) => {
        event.preventDefault();
        remove();
      },
      onkeydown: (event) => {
        const [way, point] = [ARROWS[event.key], this.#points[index]];
        if (way) {
          const to = this.#toWorld(
            this.#toScreen(point).map((pixel, axis) => pixel + way[axis] * (event.shiftKey ? 10 : 1)),
          );
          this.#move(
            index,
            to.map((metres, axis) => (way[axis] ? metres : point[axis])),
          );
        } else if (["Delete", "Backspace"].includes(event.key)) remove();
        else return;
        event.preventDefault();
      },
    });
  }

  /** @param {number} index The point that the leg starts at. */
  #middle(index) {
    const split = () => this.#insert(index + 1, this.#toWorld(this.#halfway(this.#points, index)));
    return make("button", {
      className: "handle middle",
      ariaLabel: `Add a point after point ${index + 1}`,
      onpointerdown: (event) => event.button === 0 && split() && this.#drag(index + 1, event),
      // Only a click made with a key has no count.
      onclick: (event) => event.detail === 0 && split() && this.#handles[index + 1].focus(),
    });
  }

  /** @type {(points: number[][], index: number) => number[]} */
  #halfway(points, index) {
    return this.#toScreen([0, 1].map((axis) => (points[index][axis] + points[index + 1][axis]) / 2));
  }

  #update() {
    const [dial, points] = [this.#dial, this.#points];
    find("placing").hidden = this.#dials.length === 0;
    find("placing").classList.toggle("edited", Boolean(dial && this.#edits.get(dial)));
    find("point-tools").hidden = !dial;
    this.#list.value = dial?.id ?? "";
    find("point-help").textContent = !this.#projection
      ? "Points are moved in a 2-D view of the map."
      : this.#isDrawing()
        ? "Click the map to add a point at the end. Esc stops."
        : "Drag a point, or a dot between two. Right-click removes one.";
    this.#layer.hidden = !dial || !this.#projection;
    if (this.#layer.hidden) return;

    /** @type {(buttons: HTMLButtonElement[], count: number, create: (index: number) => HTMLButtonElement) => void} */
    const resize = (buttons, count, create) => {
      for (const button of buttons.splice(Math.max(count, 0))) button.remove();
      while (buttons.length < count) buttons.push(this.#layer.appendChild(create(buttons.length)));
    };
    /** @type {(button: HTMLElement, pixel: number[]) => void} */
    const put = (button, [x, y]) => void (button.style.translate = `${x}px ${y}px`);
    resize(this.#handles, points.length, (index) => this.#handle(index));
    resize(this.#middles, points.length - 1, (index) => this.#middle(index));
    const pixels = points.map((point) => this.#toScreen(point));
    this.#handles.forEach((handle, index) => {
      put(handle, pixels[index]);
      handle.title = `${index + 1}: ${points[index].join(", ")} m`;
    });
    this.#middles.forEach((middle, index) => {
      put(middle, this.#halfway(points, index));
      middle.hidden = Math.hypot(...pixels[index].map((at, axis) => at - pixels[index + 1][axis])) < SHORTEST_LEG;
    });
    this.#layer.querySelector("polyline")?.setAttribute("points", pixels.join(" "));
  }
}
