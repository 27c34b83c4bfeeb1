// Mouse, touch and keyboard, as the two views understand them.

/**
 * Places and distances are in CSS pixels, from the middle of the view.
 * @typedef {object} Steerable
 * @property {(dx: number, dy: number, other: boolean) => void} drag `other` is Shift, or any button but the first.
 * @property {(factor: number, x: number, y: number) => void} zoom
 * @property {() => void} reset
 */

const KEY_STEP = 32;

/**
 * @param {HTMLElement} element
 * @param {MouseEvent} event
 * @returns {[number, number]}
 */
export function fromMiddle(element, event) {
  const box = element.getBoundingClientRect();
  return [event.clientX - box.left - box.width / 2, event.clientY - box.top - box.height / 2];
}

/**
 * @param {HTMLElement} element
 * @param {Steerable} view
 */
export function steer(element, view) {
  /** @type {Map<number, [number, number]>} */
  const pointers = new Map();
  element.onpointerdown = (event) => {
    element.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, fromMiddle(element, event));
  };
  element.onpointerup = element.onpointercancel = (event) => pointers.delete(event.pointerId);
  element.addEventListener("pointermove", (event) => {
    const last = pointers.get(event.pointerId);
    if (!last) return;
    const [x, y] = fromMiddle(element, event);
    const pinch = [...pointers.values()].find((place) => place !== last);
    pointers.set(event.pointerId, [x, y]);
    if (!pinch) return view.drag(x - last[0], y - last[1], event.shiftKey || event.buttons > 1);
    const apart = Math.hypot(x - pinch[0], y - pinch[1]) + 1;
    view.zoom(apart / (Math.hypot(last[0] - pinch[0], last[1] - pinch[1]) + 1), ...pinch);
  });
  element.oncontextmenu = (event) => event.preventDefault();
  element.ondblclick = () => view.reset();
  element.onwheel = (event) => {
    event.preventDefault();
    // A pinch on a trackpad comes as small steps with Control held.
    const rate = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? (event.ctrlKey ? 0.01 : 0.002) : 0.06;
    view.zoom(Math.exp(-event.deltaY * rate), ...fromMiddle(element, event));
  };
  element.onkeydown = (event) => {
    const action = {
      ArrowLeft: () => view.drag(KEY_STEP, 0, event.shiftKey),
      ArrowRight: () => view.drag(-KEY_STEP, 0, event.shiftKey),
      ArrowUp: () => view.drag(0, KEY_STEP, event.shiftKey),
      ArrowDown: () => view.drag(0, -KEY_STEP, event.shiftKey),
      "+": () => view.zoom(1.25, 0, 0),
      "=": () => view.zoom(1.25, 0, 0),
      "-": () => view.zoom(0.8, 0, 0),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  };
}
