// What is on view: the selected output in 2-D, or a ground and a texture in 3-D, from above or on foot. Lines and points lie over a ground.

import { figure, find, make, pen } from "./dom.js";
import { Feed } from "./feed.js";
import { FlatView } from "./flat.js";
import { drawMarks } from "./marks.js";
import { histogram, paint, scale, spread } from "./paint.js";
import { TerrainView } from "./terrain.js";
import { WalkView } from "./walk.js";

/** @import { Outline, Output, Picture, Port, Version } from "./api.js" */
/** @import { Style } from "./paint.js" */
/** @import { Projection } from "./waypoints.js" */
/** @import { Source } from "./windows.js" */
/** @typedef {Output & Port & {kind: string}} Offer An output, or the ground under one. */

/** Colour that is lit already, or is not colour at all, makes a poor texture. */
const UNFIT_TEXTURES = ["Hillshade", "NormalMap", "Channels"];
/** Textures that come from the ground itself. No output can have these names. */
const TINT = "(height tint)";
const PLAIN = "(plain)";
/** Pixels on the longer side of a texture that carries lines or points. */
const MARKED_SIDE = 2048;

/** @type {(output: Output) => string} */
const nameOf = ({ node, port }) => `${node}.${port}`;
/** @type {(output?: {shape: string} | null) => boolean} */
const isMarks = (output) => output?.shape === "lines" || output?.shape === "points";

/**
 * A texture with lines or points draped on it.
 * @param {HTMLCanvasElement} colors
 * @param {Picture} marks
 */
function draped(colors, marks) {
  const scale = MARKED_SIDE / Math.max(marks.width, marks.height);
  const [width, height] = [marks.width, marks.height].map((pixels) => Math.ceil(pixels * scale));
  const context = pen(make("canvas", { width, height }));
  context.drawImage(colors, 0, 0, width, height);
  drawMarks(marks, context, { left: 0, top: 0, width, height, hairline: 6 });
  return context.canvas;
}

/**
 * What best shows a graph in this shape: what it writes to a file, or else its last node.
 * @param {Offer[]} offers
 * @param {string} shape
 */
function best(offers, shape) {
  const fitting = offers.filter((offer) => offer.shape === shape);
  // A node's further outputs are mostly masks.
  const isFirst = (/** @type {Offer} */ offer) => offer === offers.find(({ node }) => node === offer.node);
  const last = (fitting.findLast(isFirst) ?? fitting.at(-1))?.node;
  return fitting.find((offer) => offer.port === "") ?? fitting.find((offer) => offer.node === last);
}

export class Stage {
  /** @type {Offer | undefined} */
  selected;
  /** @type {Offer[]} */
  #offers = [];
  /** @type {Version} */
  #version = { edits: {}, frame: 0 };
  /** The names of the outputs that the user chose. They are kept while the graph lacks them. */
  #chosen = { selected: "", ground: "", texture: "" };
  /** @type {Style} */
  #style = "relief";
  /** @type {"flat" | "solid" | "walk"} */
  #view = "flat";
  #flat;
  /** @type {TerrainView | null | undefined} It is made when first asked for; null if it cannot be. */
  #terrain;
  /** @type {WalkView | null | undefined} Likewise. */
  #walk;
  /** Where the last walk was begun. */
  #start = "";
  #finer = find("finer", HTMLInputElement);
  #stretch = find("stretch", HTMLInputElement);
  #textures = find("texture", HTMLSelectElement);
  #modes = [...find("modes").querySelectorAll("button")];
  /** @type {{from: Picture, as: string, marks: Picture | null, canvas: HTMLCanvasElement} | null} */
  #colors = null;
  /** @type {{picture: Picture, stretch: boolean} | null} */
  #measured = null;
  /** The selected output, and whichever of the ground and the texture is on view and is not that. */
  #feeds;
  #changed;

  /**
   * @param {(picture?: Picture) => void} changed
   * @param {(projection: Projection | null) => void} moved Told where the map lies in the 2-D view.
   */
  constructor(changed, moved) {
    this.#flat = new FlatView(find("flat", HTMLCanvasElement), find("readout"), moved, changed);
    this.#changed = changed;
    /** @param {Picture} [picture] */
    const arrived = (picture) => {
      if (picture) this.#draw();
      changed(picture);
    };
    this.#feeds = { selected: new Feed(arrived), ground: new Feed(arrived), texture: new Feed(arrived) };
    for (const button of this.#modes) button.onclick = () => this.#switchTo(button.value);
    this.#stretch.onchange = this.#finer.onchange = () => this.#draw();
    this.#textures.onchange = () => {
      this.#chosen.texture = this.#textures.value;
      this.#request();
    };
    find("fit").onclick = () => ({ flat: this.#flat, solid: this.#terrain, walk: this.#walk })[this.#shown()]?.reset();
    find("actual").onclick = () => this.#flat.actualSize();
    addEventListener("keydown", (event) => {
      const typing = event.target instanceof Element && event.target.matches("select, [type=text], dialog *");
      if (typing || event.ctrlKey || event.metaKey || event.altKey || !/^\d$/.test(event.key)) return;
      [find("fit"), ...this.#modes][Number(event.key)]?.click();
    });
  }

  get #workers() {
    return [...Object.values(this.#feeds), this.#flat.jobs, ...(this.#walk ? [this.#walk.jobs] : [])];
  }

  get busy() {
    return this.#workers.some((worker) => worker.busy);
  }

  get problems() {
    return this.#workers.flatMap((worker) => worker.problems);
  }

  /**
   * @param {Outline} outline
   * @param {Version} version
   * @param {string} [node] One to select.
   */
  show(outline, version, node) {
    this.#version = version;
    this.#offers = outline.nodes.flatMap(({ name, kind, ports }) =>
      ports.map((port) => ({ ...port, node: name, port: port.name, kind })),
    );
    const asked = this.#offers.find((offer) => offer.node === node);
    if (asked) this.#chosen.selected = nameOf(asked);
    const colors = this.#offers.filter((offer) => offer.shape === "color");
    const options = [new Option("Height tint", TINT), new Option("Plain", PLAIN)];
    for (const offer of colors) {
      const alone = colors.filter((other) => other.node === offer.node).length === 1;
      options.push(new Option(alone ? offer.node : nameOf(offer), nameOf(offer)));
    }
    const values = (/** @type {Iterable<HTMLOptionElement>} */ list) => [...list].map((option) => option.value).join();
    if (values(options) !== values(this.#textures.options)) this.#textures.replaceChildren(...options);
    this.#request();
  }

  /** @param {Version} version One whose outline is on its way. */
  anticipate(version) {
    if (!this.selected || JSON.stringify(version) === JSON.stringify(this.#version)) return;
    this.#feeds.selected.anticipate({ ...this.#source(this.selected).request, ...version });
  }

  /**
   * Whether a picture is of the graph as it now is.
   * @param {Picture} picture
   */
  shows(picture) {
    return this.#offers.some((offer) => offer.key === picture.key);
  }

  /**
   * A field that is picked also becomes the ground, and a colour the texture.
   * @param {Output} output
   */
  pick(output) {
    const offer = this.#offered(nameOf(output));
    if (!offer) return;
    this.#chosen.selected = nameOf(offer);
    if (offer.shape === "field") this.#chosen.ground = nameOf(offer);
    if (offer.shape === "color") this.#chosen.texture = nameOf(offer);
    this.#request();
  }

  /** @type {(name: string, shape?: string) => Offer | undefined} */
  #offered(name, shape) {
    return this.#offers.find((offer) => nameOf(offer) === name && offer.shape === (shape ?? offer.shape));
  }

  /** @returns {Offer | undefined} */
  #ground() {
    const { selected } = this;
    if (selected?.ground) return { ...selected, shape: "field", key: selected.ground, under: true };
    // Lines that a node also draws itself, such as a tree's branches, are no part of a landscape.
    const isDrawing = this.#offers.some((offer) => offer.node === selected?.node && offer.shape === "field");
    if (isMarks(selected) && isDrawing) return undefined;
    return this.#offered(this.#chosen.ground, "field") ?? best(this.#offers, "field");
  }

  #texture() {
    if ([TINT, PLAIN].includes(this.#chosen.texture)) return undefined;
    const fit = this.#offers.filter((offer) => offer.port !== "" && !UNFIT_TEXTURES.includes(offer.kind));
    return this.#offered(this.#chosen.texture, "color") ?? best(fit, "color");
  }

  /** Finished pictures are flat, whatever the mode. */
  #shown() {
    return this.#ground() !== undefined && this.selected?.shape !== "picture" ? this.#view : "flat";
  }

  #isSolid() {
    return this.#shown() !== "flat";
  }

  /** @param {string} mode */
  #switchTo(mode) {
    if (mode === "solid" && this.#terrain === undefined)
      this.#terrain = TerrainView.open(find("solid", HTMLCanvasElement));
    if (mode === "walk" && this.#walk === undefined)
      this.#walk = WalkView.open(find("walk", HTMLCanvasElement), this.#changed);
    if (mode !== "solid" && mode !== "walk") this.#style = /** @type {Style} */ (mode);
    // A walk goes on from where it stopped, unless the 2-D view now points elsewhere.
    if (mode === "walk" && this.#shown() === "flat" && this.#flat.spot().join() !== this.#start) {
      this.#walk?.goTo(this.#flat.spot());
      this.#start = this.#flat.spot().join();
    }
    this.#view = mode === "solid" && this.#terrain ? mode : mode === "walk" && this.#walk ? mode : "flat";
    this.#request();
    if (this.#shown() === "walk") find("walk").focus();
  }

  /**
   * An output is fetched only once, even if it is both selected and the ground or the texture.
   * @param {"ground" | "texture"} role
   */
  #feed(role) {
    const offer = role === "ground" ? this.#ground() : this.#texture();
    return offer && this.#feeds[offer.key === this.selected?.key ? "selected" : role];
  }

  /**
   * @param {Offer} offer
   * @returns {Source}
   */
  #source({ node, port, under, key }) {
    return { request: { ...this.#version, node, port, under }, key };
  }

  /**
   * Where more of a picture comes from, if it is final and up to date.
   * @param {Offer | undefined} offer
   * @param {Picture} picture
   */
  #sourceOf(offer, picture) {
    return offer?.key === picture.key && !picture.draft ? this.#source(offer) : null;
  }

  #request() {
    const fallback = () => best(this.#offers, "color") ?? best(this.#offers, "field") ?? this.#offers.at(-1);
    this.selected = this.#offered(this.#chosen.selected) ?? fallback();
    this.#chosen.selected ||= this.selected ? nameOf(this.selected) : "";
    /** @type {(feed: Feed, offer: Offer | false | undefined) => void} */
    const want = (feed, offer) => (offer ? feed.want(this.#source(offer).request, offer.key) : feed.rest());
    const { selected, ground, texture } = this.#feeds;
    want(selected, this.selected);
    want(ground, (this.#isSolid() || isMarks(this.selected)) && this.#feed("ground") === ground && this.#ground());
    want(texture, this.#isSolid() && this.#feed("texture") === texture && this.#texture());
    this.#draw();
    this.#changed();
  }

  #draw() {
    const view = this.#shown();
    const solid = view !== "flat";
    const isField = isMarks(this.selected) ? this.#ground() !== undefined : this.selected?.shape === "field";
    const mode = solid ? view : isField ? this.#style : "color";
    for (const button of this.#modes) {
      button.ariaPressed = String(button.value === mode);
      if (!["solid", "walk"].includes(button.value)) button.disabled = !isField && button.value !== "color";
      else if (this.#terrain === null || this.#walk === null)
        Object.assign(button, { disabled: true, title: "This browser has no WebGL2" });
    }
    for (const id of ["flat", "solid", "walk"]) find(id).hidden = id !== view;
    find("actual").hidden = solid;
    find("refining").hidden = view !== "walk";
    if (solid) this.#flat.rest();
    if (view !== "walk") this.#walk?.rest();
    find("texturing").hidden = !solid;
    find("stretching").hidden = solid || !isField;
    const { picture } = this.#feeds.selected;
    if (!picture) return;
    const marks = isMarks(picture) ? picture : null;
    const ground = marks && this.#feed("ground")?.picture;
    if (solid) this.#drawSolid(marks);
    else {
      const source = this.#sourceOf(ground ? this.#ground() : this.selected, ground ?? picture);
      this.#flat.show(ground ?? picture, source, this.#style, this.#stretch.checked, marks);
    }
    if (view === "solid")
      find("quality").textContent = `${picture.draft ? "draft · " : ""}${picture.width} × ${picture.height}`;
    this.#measure(picture);
  }

  /** @param {Picture | null} marks */
  #drawSolid(marks) {
    const [offer, ground, texture] = [this.#texture(), this.#feed("ground")?.picture, this.#feed("texture")?.picture];
    const as = (this.#textures.value = offer ? nameOf(offer) : this.#chosen.texture === PLAIN ? PLAIN : TINT);
    // Until a newly picked output arrives, its feed holds the one before.
    if (ground?.shape !== "field" || (texture && texture.shape !== "color")) return;
    const named = `ground: ${this.#ground()?.under ? "under " : ""}${this.#ground()?.node}`;
    const style = as === PLAIN ? "relief" : "color";
    if (this.#shown() === "walk") {
      const [heights, colors] = [
        this.#sourceOf(this.#ground(), ground),
        texture ? this.#sourceOf(offer, texture) : null,
      ];
      const sources = heights && (colors || !offer) ? { ground: heights, texture: colors } : null;
      return this.#walk?.show({ ground, texture: texture ?? null, style }, sources, this.#finer.checked, named);
    }
    find("readout").textContent = named;
    const from = texture ?? ground;
    if (this.#colors?.from !== from || this.#colors.as !== as || this.#colors.marks !== marks) {
      const colors = paint(from, style, scale(from, true), make("canvas"), false);
      this.#colors = { from, as, marks, canvas: marks ? draped(colors, marks) : colors };
    }
    this.#terrain?.show(ground, this.#colors.canvas);
  }

  /** @param {Picture} picture */
  #measure(picture) {
    const stretch = this.#stretch.checked;
    if (this.#measured?.picture === picture && this.#measured.stretch === stretch) return;
    this.#measured = { picture, stretch };
    const canvas = find("histogram", HTMLCanvasElement);
    canvas.hidden = picture.channels === 0;
    histogram(picture, scale(picture, stretch), canvas);
    const { low, mean, high } = spread(picture);
    const figures = canvas.hidden
      ? [`${picture.count.toLocaleString("en")} ${picture.shape.slice(0, picture.count === 1 ? -1 : undefined)}`]
      : [`min ${figure(low, 3)}`, `mean ${figure(mean, 3)}`, `max ${figure(high, 3)}`];
    find("spread").replaceChildren(...figures.map((text) => make("span", {}, text)));
  }
}
