import {el} from '../dom.js';
import {spotIn} from '../viewer/gestures.js';
import {group, wire} from '../viewer/models.js';
import {capitalised} from './leg_words.js';

/** @typedef {import('./limb_ruler.js').LimbRuler} LimbRuler */
/** @typedef {{side: string, limb: string, point: string, line: Point[]}} Tape */
/**
 * A tape's label. `place` is where the tape is, and `draggedTo` where the user has it. The trunk has no ruler.
 * @typedef {{label: HTMLElement, tape: Tape, ruler?: LimbRuler, place: number, draggedTo: number}} Mark
 */

const TAPE_COLOUR = '#17202a';
const CHOSEN_COLOUR = '#c2410c';
const KEY_STEP_MM = 5;

/** The tapes on the limbs, each with a label to drag along its limb. */
export class LegMarks {
  /** @type {Map<string, Mark>} */
  #marks = new Map();
  /** @type {LimbRuler[]} */
  #rulers = [];

  /**
   * @param {import('../viewer/viewer.js').Viewer} viewer
   * @param {(ruler: LimbRuler, point: string, place: number) => void} onMoved
   */
  constructor(viewer, onMoved) {
    this.viewer = viewer;
    this.onMoved = onMoved;
    viewer.afterDrawing = () => this.#placeLabels();
  }

  /** @param {Tape[]} tapes @param {LimbRuler[]} rulers */
  show(tapes, rulers) {
    const radius = this.viewer.lineRadius * 0.8;
    this.#rulers = rulers;
    this.viewer.mark(
      'tapes',
      group(tapes.map(({point, line}) => wire(line, point === 'extra' ? CHOSEN_COLOUR : TAPE_COLOUR, radius, true))),
    );
    for (const {label} of this.#marks.values()) label.hidden = true;
    for (const tape of tapes.filter(({point}) => point !== 'extra')) {
      const ruler = rulers.find(({key}) => key === tape.limb);
      const reading = ruler?.limb.points[tape.point];
      const place = ruler?.placeOf(reading) ?? 0;
      // Labels are kept, so that the one with the keyboard's focus keeps it.
      const mark = this.#marks.get(`${tape.limb} ${tape.point}`) ?? this.#add(tape, ruler);
      Object.assign(mark, {tape, ruler, place, draggedTo: place});
      mark.label.hidden = false;
      mark.label.classList.toggle('doubtful', Boolean(reading?.check_by_tape));
    }
  }

  /** @param {Tape} tape @param {LimbRuler | undefined} ruler */
  #add(tape, ruler) {
    const name = ruler ? `${tape.side} ${tape.point}` : tape.point;
    const text = capitalised(name);
    const isMovable = ruler?.movablePoints.includes(tape.point);
    const label = isMovable
      ? el('button', {className: 'landmark', 'aria-label': `Move ${name}, with the up and down arrows`}, text)
      : el('span', 'landmark', text);
    const mark = {label, tape, ruler, place: 0, draggedTo: 0};
    this.#marks.set(`${tape.limb} ${tape.point}`, mark);
    this.viewer.element.append(label);
    if (isMovable) this.#makeDraggable(/** @type {Required<Mark>} */ (mark));
    return mark;
  }

  /** @param {Required<Mark>} mark */
  #makeDraggable(mark) {
    const {viewer} = this;
    /** @param {number} place */
    const dragTo = (place) => {
      mark.draggedTo = place;
      viewer.sketch(this.#spotsOf(mark), CHOSEN_COLOUR);
      this.#placeLabels();
    };
    const drop = () => {
      viewer.sketch([]);
      if (mark.draggedTo !== mark.place) this.onMoved(mark.ruler, mark.tape.point, Math.round(mark.draggedTo));
    };
    mark.label.onpointerdown = (down) => {
      const [grip, centre] = [spotIn(viewer.element, down), viewer.orbit.spotOf(mark.ruler.pointAt(mark.place))];
      mark.label.setPointerCapture(down.pointerId);
      mark.label.onpointermove = (event) => {
        const spot = spotIn(viewer.element, event);
        if (spot.x === grip.x && spot.y === grip.y) return;
        const howFar = (/** @type {Point} */ point) => {
          const {x, y} = viewer.orbit.spotOf(point);
          return Math.hypot(x - centre.x - (spot.x - grip.x), y - centre.y - (spot.y - grip.y));
        };
        dragTo(mark.ruler.nearest(howFar).place);
      };
    };
    mark.label.onpointerup = mark.label.onpointercancel = (event) => {
      mark.label.onpointermove = null;
      if (event.type === 'pointercancel') dragTo(mark.place);
      drop();
    };
    mark.label.onkeydown = (event) => {
      if (event.key !== 'ArrowUp' && event.key !== 'ArrowDown') return;
      event.preventDefault();
      dragTo(mark.draggedTo + (event.key === 'ArrowUp' ? KEY_STEP_MM : -KEY_STEP_MM));
      drop();
    };
  }

  /** @param {Mark} mark */
  #spotsOf({tape, ruler, place, draggedTo}) {
    const [from, to] = [place, draggedTo].map((one) => ruler?.pointAt(one) ?? [0, 0, 0]);
    const {orbit} = this.viewer;
    return tape.line.map((point) => orbit.spotOf(point.map((value, axis) => value + to[axis] - from[axis])));
  }

  /**
   * A unit vector in the view: across the limb, and away from the other limb or else from the inside of its own bend.
   * @param {Mark} mark
   */
  #outwards({ruler, draggedTo: place}) {
    if (!ruler) return {x: 1, y: 0};
    const spotAt = (/** @type {number} */ one, limb = ruler) => this.viewer.orbit.spotOf(limb.pointAt(one));
    const [below, here, above] = [place - 20, place, place + 20].map((one) => spotAt(one));
    const angle = Math.atan2(above.x - below.x, below.y - above.y);
    const [x, y] = [Math.cos(angle), Math.sin(angle)];
    const other = this.#rulers.find((one) => one !== ruler);
    const inner = other ? spotAt(place, other) : this.viewer.orbit.spotOf(this.viewer.orbit.target.toArray());
    // A straight limb by itself runs through the middle of the view, and its labels should keep to one side.
    const margin = other ? 0 : 30;
    return x * (inner.x - here.x) + y * (inner.y - here.y) > margin ? {x: -x, y: -y} : {x, y};
  }

  #placeLabels() {
    for (const mark of this.#marks.values()) {
      if (mark.label.hidden) continue;
      const way = this.#outwards(mark);
      const reach = (/** @type {Spot} */ spot) => way.x * spot.x + way.y * spot.y;
      const edge = this.#spotsOf(mark).reduce((best, spot) => (reach(spot) > reach(best) ? spot : best));
      const offset = (/** @type {'x' | 'y'} */ axis) =>
        `calc(${edge[axis] + 6 * way[axis]}px + ${50 * (way[axis] - 1)}%)`;
      mark.label.style.translate = `${offset('x')} ${offset('y')}`;
    }
  }
}
