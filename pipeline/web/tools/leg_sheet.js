import {numberBox} from '../controls.js';
import {el, table} from '../dom.js';
import {number} from '../format.js';
import {MOVABLE_POINTS} from './leg_marks.js';

const SIDES = ['left', 'right'];
/** @type {Record<string, string>} */
const TRUNK = {K: 'crotch', H: 'hips', T: 'waist'};

/** The order sheet's tables. They are made once and refilled, so that a box keeps the keyboard's focus. */
export class LegSheet {
  /** @type {((report: Report) => void)[]} */
  #updates = [];

  /** @param {Report} report @param {(side: string, point: string, height: number | null) => void} onMoved */
  constructor(report, onMoved) {
    /** @param {(leg: Report) => number | undefined} value */
    const bothLegs = (value) => SIDES.map((side) => this.#cell(({legs}) => number(value(legs[side]))));
    const legRows = Object.keys(report.legs.left.points).map((point) => [
      point,
      ...SIDES.flatMap((side) => {
        const reading = (/** @type {Report} */ {legs}) => legs[side].points[point];
        const height = MOVABLE_POINTS.includes(point)
          ? this.#heightBox(`Height of ${side} ${point}`, reading, (value) => onMoved(side, point, value))
          : this.#cell((latest) => number(reading(latest).height_mm));
        return [this.#girth(reading), height];
      }),
    ]);
    const trunkRows = Object.keys(report.trunk).map((point) => [
      `${point}, ${TRUNK[point]}`,
      this.#girth(({trunk}) => trunk[point]),
      this.#cell(({trunk}) => number(trunk[point].height_mm)),
    ]);
    this.trunk = table(['mm', 'Girth', 'Height'], trunkRows, 'figures');
    this.points = table(['mm', 'Left girth', 'height', 'Right girth', 'height'], legRows, 'figures sheet');
    // Makers differ on where the points are, so an order must say.
    this.rules = this.#cell(({legs}) =>
      Object.keys(legs.left.points)
        .map((point) => `${point}: ${[...new Set(SIDES.map((side) => legs[side].points[point].rule))].join(' / ')}.`)
        .join(' '),
    );
    this.girth = table(
      ['', 'Left', 'Right'],
      [['Girth, mm', ...bothLegs((leg) => leg.girths?.[0].girth_mm)]],
      'figures',
    );
    this.volumes = table(
      ['', 'Left', 'Right'],
      [
        [
          this.#cell(({legs}) => `${number(legs.left.from_mm)} to ${number(legs.left.to_mm)} mm, ml`),
          ...bothLegs((leg) => leg.volume_ml),
        ],
        ['The same by cones, ml', ...bothLegs((leg) => leg.cone_volume_ml)],
        ['Foot length, mm', ...bothLegs((leg) => leg.foot.length_mm)],
      ],
      'figures',
    );
    this.excess = this.#cell(({excess}) =>
      excess
        ? `The ${excess.leg} leg is larger by ${number(excess.volume_ml, 0, 'ml')} (${number(excess.percent, 1)}%).`
        : '',
    );
    this.between = table(
      ['', 'Left', 'Right'],
      [['Volume, ml', ...bothLegs((leg) => leg.between?.volume_ml)]],
      'figures',
    );
  }

  /** @param {Report} report */
  show(report) {
    for (const update of this.#updates) update(report);
  }

  /** @param {(report: Report) => string} text */
  #cell(text) {
    const cell = el('span');
    this.#updates.push((report) => (cell.textContent = text(report)));
    return cell;
  }

  /** @param {(report: Report) => Report} reading */
  #girth(reading) {
    const cell = el('strong');
    this.#updates.push((report) => {
      const {girth_mm: girth, rule, not_measured: doubt} = reading(report);
      cell.textContent = number(doubt ? null : girth);
      cell.title = doubt ? `Not measured: ${doubt}` : rule;
    });
    return cell;
  }

  /**
   * @param {string} label @param {(report: Report) => Report} reading
   * @param {(value: number | null) => void} onChange
   */
  #heightBox(label, reading, onChange) {
    const box = numberBox(null, onChange, {min: 1, max: 1499, 'aria-label': label});
    let isTyping = false;
    box.oninput = () => (isTyping = true);
    for (const type of ['change', 'blur']) box.addEventListener(type, () => (isTyping = false));
    this.#updates.push((report) => {
      const {height_mm: height, rule} = reading(report);
      if (!isTyping) box.value = height === null ? '' : String(Math.round(height));
      box.classList.toggle('chosen', rule === 'chosen');
    });
    return box;
  }
}
