// Mouse, pen, touch and keyboard, as strokes of a tool or as moves of the camera.

/**
 * @typedef {object} Controlled
 * @property {(dx: number, dy: number) => void} turn By pixels.
 * @property {(dx: number, dy: number) => void} shift
 * @property {(factor: number) => void} zoom
 * @property {(spot: Spot) => Stroke | null} startStroke Null if the tool has no use for a stroke from there.
 * @property {(spot: Spot) => void} tap
 */

/** @type {Record<string, number[] | undefined>} */
const ARROWS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]};
const TAP_PIXELS = 6;

/** @param {Spot} a @param {Spot} b */
const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

/** @param {Element} element @param {MouseEvent} event @returns {Spot} */
export function spotIn(element, event) {
  const box = element.getBoundingClientRect();
  return {x: event.clientX - box.left, y: event.clientY - box.top};
}

/**
 * One pointer draws or turns. Two fingers shift and zoom.
 * @param {HTMLElement} surface @param {Controlled} view
 */
export function followPointers(surface, view) {
  /** @type {Map<number, Spot>} */
  const pointers = new Map();
  /** @type {Stroke | null} */
  let stroke = null;
  /** @type {Spot | null} */
  let tap = null;
  let isPenDown = false;

  surface.onpointerdown = (event) => {
    // A hand rests on the screen while it draws.
    if (isPenDown) return;
    isPenDown = event.pointerType === 'pen';
    if (isPenDown) pointers.clear();
    const spot = spotIn(surface, event);
    surface.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, spot);
    stroke?.cancel();
    tap = pointers.size === 1 && event.button === 0 && !event.shiftKey ? spot : null;
    stroke = tap && view.startStroke(spot);
  };
  surface.onpointermove = (event) => {
    const last = pointers.get(event.pointerId);
    if (!last) return;
    const spot = spotIn(surface, event);
    const other = [...pointers.values()].find((each) => each !== last);
    pointers.set(event.pointerId, spot);
    if (tap && apart(tap, spot) > TAP_PIXELS) tap = null;
    if (stroke) {
      stroke.move(spot);
    } else if (other) {
      view.shift((spot.x - last.x) / 2, (spot.y - last.y) / 2);
      view.zoom(Math.max(apart(spot, other), 1) / Math.max(apart(last, other), 1));
    } else if (event.shiftKey || event.buttons > 1) {
      view.shift(spot.x - last.x, spot.y - last.y);
    } else if (!tap) {
      view.turn(spot.x - last.x, spot.y - last.y);
    }
  };
  surface.onpointerup = surface.onpointercancel = (event) => {
    if (!pointers.delete(event.pointerId)) return;
    if (event.type === 'pointercancel') stroke?.cancel();
    else if (stroke) stroke.end(spotIn(surface, event));
    else if (tap) view.tap(tap);
    stroke = tap = null;
    isPenDown = false;
  };
  surface.oncontextmenu = (event) => event.preventDefault();
  surface.onwheel = (event) => {
    event.preventDefault();
    view.zoom(Math.exp(-event.deltaY * (event.deltaMode === 0 ? 0.0015 : 0.05)));
  };
}

/**
 * Arrows turn, or shift with Shift. Space puts a pen down in the middle; then arrows move it, and Space lifts it.
 * @param {HTMLElement} surface @param {HTMLElement} cursor @param {Controlled} view
 */
export function followKeys(surface, cursor, view) {
  /** @type {Stroke | null} */
  let stroke = null;
  let offset = [0, 0];
  const spot = () => ({x: surface.clientWidth / 2 + offset[0], y: surface.clientHeight / 2 + offset[1]});
  /** @param {number[]} to */
  const moveCursor = (to) => {
    offset = to;
    cursor.style.translate = `${to[0]}px ${to[1]}px`;
  };
  /** @param {boolean} isWanted */
  const lift = (isWanted) => {
    if (isWanted) stroke?.end(spot());
    else stroke?.cancel();
    stroke = null;
    moveCursor([0, 0]);
  };

  surface.onblur = () => lift(false);
  surface.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const [dx, dy] = (ARROWS[event.key] ?? [0, 0]).map((way) => 12 * way);
    if ((dx || dy) && stroke) {
      moveCursor([offset[0] + dx, offset[1] + dy]);
      stroke.move(spot());
    } else if (dx || dy) {
      if (event.shiftKey) view.shift(dx, dy);
      else view.turn(dx, dy);
    } else if (['+', '=', '-'].includes(event.key)) {
      view.zoom(event.key === '-' ? 1 / 1.2 : 1.2);
    } else if (event.key === 'Escape' || (event.key === ' ' && stroke)) {
      lift(event.key === ' ');
    } else if (event.key === ' ') {
      stroke = view.startStroke(spot());
      if (!stroke) view.tap(spot());
    } else {
      return;
    }
    event.preventDefault();
  };
}
