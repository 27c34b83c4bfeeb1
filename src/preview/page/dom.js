// Making and finding elements. Names and messages only ever become text nodes.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 */
export function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, properties);
  element.append(...children);
  return element;
}

/**
 * @template {HTMLElement} [Type=HTMLElement]
 * @param {string} id
 * @param {new () => Type} [type]
 */
export function find(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof (type ?? HTMLElement))) throw new Error(`the page has no #${id}`);
  return /** @type {Type} */ (element);
}

/**
 * Makes a button copy an element's text, or select it where the browser allows no more.
 * @param {HTMLElement} button
 * @param {HTMLElement} source
 */
export function copies(button, source) {
  const label = button.textContent;
  button.onclick = async () => {
    getSelection()?.selectAllChildren(source);
    button.textContent = await navigator.clipboard.writeText(source.textContent).then(
      () => "Copied",
      () => "Selected",
    );
    setTimeout(() => (button.textContent = label), 1200);
  };
}

/** @param {HTMLCanvasElement} canvas */
export function pen(canvas) {
  const context = canvas.getContext("2d");
  if (!context) throw new Error("the browser cannot draw");
  return context;
}

/**
 * Gives a canvas one pixel for each of the screen's.
 * @param {HTMLCanvasElement} canvas
 */
export function sharpen(canvas) {
  const width = Math.max(1, Math.round(canvas.clientWidth * devicePixelRatio));
  const height = Math.max(1, Math.round(canvas.clientHeight * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
}

/**
 * A number to so many significant digits, with no trailing zeros.
 * @param {number} value
 */
export function figure(value, digits = 4) {
  if (Math.abs(value) >= 1e8) return Number(value.toPrecision(digits)).toExponential().replace("+", "");
  return String(Math.abs(value) >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
