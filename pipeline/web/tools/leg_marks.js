import {el} from '../dom.js';
import {spotIn} from '../viewer/gestures.js';
import {group, wire} from '../viewer/models.js';

/** @typedef {{side: string, point: string, line: Point[]}} Tape */

/** A and Y lie across the foot, so a height does not place them. */
export const MOVABLE_POINTS = ['B', 'B1', 'C', 'D', 'E', 'F', 'G'];

const TAPE_COLOUR = '#17202a';
const CHOSEN_COLOUR = '#c2410c';

/** The tapes on the legs, each with a label to drag. */
export class LegMarks {
  /** @type {Map<string, {label: HTMLElement, tape: Tape, lift: number}>} */
  #marks = new Map();

  /**
   * @param {import('../viewer/viewer.js').Viewer} viewer
   * @param {(side: string, point: string, height: number) => void} onMoved
   */
  constructor(viewer, onMoved) {
    this.viewer = viewer;
    this.onMoved = onMoved;
    viewer.afterDrawing = () => this.#place();
  }

  /** @param {Tape[]} tapes */
  show(tapes) {
    const radius = this.viewer.lineRadius * 0.8;
    this.viewer.mark(
      'tapes',
      group(tapes.map(({point, line}) => wire(line, point === 'extra' ? CHOSEN_COLOUR : TAPE_COLOUR, radius, true))),
    );
    for (const {label} of this.#marks.values()) label.hidden = true;
    for (const tape of tapes.filter(({point}) => point !== 'extra')) {
      const name = `${tape.side} ${tape.point}`;
      // Labels are kept, so that the one with the keyboard's focus keeps it.
      const mark = this.#marks.get(name) ?? this.#add(name, tape);
      Object.assign(mark, {tape, lift: 0});
      mark.label.hidden = false;
    }
  }

  /** @param {string} name @param {Tape} tape */
  #add(name, tape) {
    const text = tape.side === 'both' ? tape.point : name;
    const isMovable = MOVABLE_POINTS.includes(tape.point);
    const label = isMovable
      ? el('button', {className: 'landmark', 'aria-label': `Move ${name}, with the up and down arrows`}, text)
      : el('span', 'landmark', text);
    const mark = {label, tape, lift: 0};
    this.#marks.set(name, mark);
    this.viewer.element.append(label);
    if (isMovable) this.#makeDraggable(mark);
    return mark;
  }

  /** @param {{label: HTMLElement, tape: Tape, lift: number}} mark */
  #makeDraggable(mark) {
    const {viewer} = this;
    /** @param {number} millimetres */
    const liftTo = (millimetres) => {
      mark.lift = millimetres;
      viewer.sketch(this.#spotsOf(mark.tape, millimetres), CHOSEN_COLOUR);
      this.#place();
    };
    const drop = () => {
      viewer.sketch([]);
      if (mark.lift !== 0) this.onMoved(mark.tape.side, mark.tape.point, Math.round(mark.tape.line[0][2] + mark.lift));
    };
    mark.label.onpointerdown = (down) => {
      const heightAt = (/** @type {PointerEvent} */ event) =>
        viewer.orbit.pointBeside(spotIn(viewer.element, event), mark.tape.line[0])[2];
      mark.label.setPointerCapture(down.pointerId);
      mark.label.onpointermove = (event) => liftTo(heightAt(event) - heightAt(down));
    };
    mark.label.onpointerup = mark.label.onpointercancel = (event) => {
      mark.label.onpointermove = null;
      if (event.type === 'pointercancel') mark.lift = 0;
      drop();
    };
    mark.label.onkeydown = (event) => {
      if (event.key !== 'ArrowUp' && event.key !== 'ArrowDown') return;
      event.preventDefault();
      liftTo(mark.lift + (event.key === 'ArrowUp' ? 5 : -5));
      drop();
    };
  }

  /** @param {Tape} tape @param {number} lift */
  #spotsOf(tape, lift) {
    return tape.line.map(([x, y, z]) => this.viewer.orbit.spotOf([x, y, z + lift]));
  }

  /** Beside its tape, on the side away from the other leg. */
  #place() {
    const {orbit} = this.viewer;
    const seesFront = Math.cos((orbit.azimuth * Math.PI) / 180) >= 0;
    for (const {label, tape, lift} of this.#marks.values()) {
      const way = (tape.side !== 'right') === seesFront ? 1 : -1;
      const {x, y} = this.#spotsOf(tape, lift).reduce((best, spot) => (way * spot.x > way * best.x ? spot : best));
      label.style.translate = `calc(${x + 6 * way}px - ${way > 0 ? 0 : 100}%) calc(${y}px - 50%)`;
    }
  }
}
