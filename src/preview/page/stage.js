// What is on view: the selected output in 2-D, or a ground and a texture in 3-D. Lines and points lie over a ground.

import { figure, find, make, pen } from "./dom.js";
import { Feed } from "./feed.js";
import { FlatView } from "./flat.js";
import { drawMarks } from "./marks.js";
import { histogram, paint, scale, spread } from "./paint.js";
import { TerrainView } from "./terrain.js";

/** @import { Outline, Output, Picture, Port, Version } from "./api.js" */
/** @import { Style } from "./paint.js" */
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
  const last = fitting.at(-1)?.node;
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
  #solid = false;
  #flat = new FlatView(find("flat", HTMLCanvasElement), find("readout"));
  /** @type {TerrainView | null | undefined} It is made when first asked for; null if it cannot be. */
  #terrain;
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

  /** @param {(picture?: Picture) => void} changed */
  constructor(changed) {
    this.#changed = changed;
    /** @param {Picture} [picture] */
    const arrived = (picture) => {
      if (picture) this.#draw();
      changed(picture);
    };
    this.#feeds = { selected: new Feed(arrived), ground: new Feed(arrived), texture: new Feed(arrived) };
    for (const button of this.#modes) button.onclick = () => this.#switchTo(button.value);
    this.#stretch.onchange = () => this.#draw();
    this.#textures.onchange = () => {
      this.#chosen.texture = this.#textures.value;
      this.#request();
    };
    find("fit").onclick = () => (this.#isSolid() ? this.#terrain : this.#flat)?.reset();
    addEventListener("keydown", (event) => {
      const typing = event.target instanceof Element && event.target.matches("select, [type=text]");
      if (typing || event.ctrlKey || event.metaKey || event.altKey || !/^\d$/.test(event.key)) return;
      [find("fit"), ...this.#modes][Number(event.key)]?.click();
    });
  }

  get busy() {
    return Object.values(this.#feeds).some((feed) => feed.busy);
  }

  get problems() {
    return Object.values(this.#feeds).flatMap((feed) => feed.problems);
  }

  /**
   * @param {Outline} outline
   * @param {Version} version
   */
  show(outline, version) {
    this.#version = version;
    this.#offers = outline.nodes.flatMap(({ name, kind, ports }) =>
      ports.map((port) => ({ ...port, node: name, port: port.name, kind })),
    );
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
  #isSolid() {
    return this.#solid && this.#ground() !== undefined && this.selected?.shape !== "picture";
  }

  /** @param {string} mode */
  #switchTo(mode) {
    if (mode === "solid" && this.#terrain === undefined)
      this.#terrain = TerrainView.open(find("solid", HTMLCanvasElement));
    if (mode !== "solid") this.#style = /** @type {Style} */ (mode);
    this.#solid = mode === "solid" && Boolean(this.#terrain);
    this.#request();
  }

  /**
   * An output is fetched only once, even if it is both selected and the ground or the texture.
   * @param {"ground" | "texture"} role
   */
  #feed(role) {
    const offer = role === "ground" ? this.#ground() : this.#texture();
    return offer && this.#feeds[offer.key === this.selected?.key ? "selected" : role];
  }

  #request() {
    const fallback = () => best(this.#offers, "color") ?? best(this.#offers, "field") ?? this.#offers.at(-1);
    this.selected = this.#offered(this.#chosen.selected) ?? fallback();
    this.#chosen.selected ||= this.selected ? nameOf(this.selected) : "";
    /** @type {(feed: Feed, offer: Offer | false | undefined) => void} */
    const want = (feed, offer) =>
      offer
        ? feed.want({ ...this.#version, node: offer.node, port: offer.port, under: offer.under }, offer.key)
        : feed.rest();
    const { selected, ground, texture } = this.#feeds;
    want(selected, this.selected);
    want(ground, (this.#isSolid() || isMarks(this.selected)) && this.#feed("ground") === ground && this.#ground());
    want(texture, this.#isSolid() && this.#feed("texture") === texture && this.#texture());
    this.#draw();
    this.#changed();
  }

  #draw() {
    const solid = this.#isSolid();
    const isField = isMarks(this.selected) ? this.#ground() !== undefined : this.selected?.shape === "field";
    const mode = solid ? "solid" : isField ? this.#style : "color";
    for (const button of this.#modes) {
      button.ariaPressed = String(button.value === mode);
      if (button.value !== "solid") button.disabled = !isField && button.value !== "color";
      else if (this.#terrain === null) Object.assign(button, { disabled: true, title: "This browser has no WebGL2" });
    }
    find("flat").hidden = solid;
    find("solid").hidden = !solid;
    find("texturing").hidden = !solid;
    find("stretching").hidden = solid || !isField;
    const { picture } = this.#feeds.selected;
    if (!picture) return;
    const marks = isMarks(picture) ? picture : null;
    const ground = marks && this.#feed("ground")?.picture;
    if (solid) this.#drawSolid(marks);
    else this.#flat.show(ground ?? picture, this.#style, this.#stretch.checked, marks);
    find("quality").textContent = `${picture.draft ? "draft · " : ""}${picture.width} × ${picture.height}`;
    this.#measure(picture);
  }

  /** @param {Picture | null} marks */
  #drawSolid(marks) {
    const [offer, ground, texture] = [this.#texture(), this.#feed("ground")?.picture, this.#feed("texture")?.picture];
    const as = (this.#textures.value = offer ? nameOf(offer) : this.#chosen.texture === PLAIN ? PLAIN : TINT);
    find("readout").textContent = `ground: ${this.#ground()?.under ? "under " : ""}${this.#ground()?.node}`;
    // Until a newly picked output arrives, its feed holds the one before.
    if (ground?.shape !== "field" || (texture && texture.shape !== "color")) return;
    const from = texture ?? ground;
    if (this.#colors?.from !== from || this.#colors.as !== as || this.#colors.marks !== marks) {
      const colors = paint(from, as === PLAIN ? "relief" : "color", true, make("canvas"), false);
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
