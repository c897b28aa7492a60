import {numberBox} from '../controls.js';
import {el, fill, table} from '../dom.js';
import {number} from '../format.js';
import {capitalised} from './leg_words.js';

/** @typedef {import('./limb_ruler.js').LimbRuler} LimbRuler */
/** @typedef {import('../dom.js').Child} Child */

/** @type {Record<string, string>} */
const TRUNK = {K: 'crotch', H: 'hips', T: 'waist', sTv: 'front rise', sTh: 'back rise'};

/**
 * Rounded up, so that nothing looks exact. A chosen place has none.
 * @param {number | null | undefined} millimetres
 */
function uncertainty(millimetres) {
  return el('small', 'spread', millimetres ? `±${Math.ceil(millimetres)}` : '');
}

/** @param {Report | undefined} reading */
function girthOf(reading) {
  if (!reading) return ['–'];
  const {girth_mm: girth, rule, not_measured: lack, check_by_tape: doubt} = reading;
  const title = lack ? `Not measured: ${lack}` : rule;
  return [
    doubt
      ? el('mark', {title: `Check by tape: ${doubt}`}, '*', el('strong', {}, number(girth)))
      : el('strong', {title}, number(lack ? null : girth)),
    uncertainty(lack ? null : reading.girth_uncertainty_mm),
  ];
}

/**
 * One line for each reason that a reading is doubtful or missing.
 * @param {[string, Report][]} readings With their names.
 */
function reasonsFor(readings) {
  /** @type {Map<string, string[]>} */
  const names = new Map();
  for (const [name, {not_measured: lack, check_by_tape: doubt}] of readings) {
    const reason = lack ? `not measured: ${lack}` : doubt && `* check by tape: ${doubt}`;
    if (reason) names.set(reason, [...(names.get(reason) ?? []), name]);
  }
  return [...names].map(([reason, all]) => el('li', {}, el('strong', {}, all.join(', ')), ` ${reason}.`));
}

/**
 * Once if the limbs agree, and else for each.
 * @param {LimbRuler[]} rulers @param {(ruler: LimbRuler) => string} words
 */
function forEachLimb(rulers, words) {
  return new Set(rulers.map(words)).size === 1
    ? words(rulers[0])
    : rulers.map((ruler) => `${words(ruler)} on the ${ruler.side}`).join(', and ');
}

/**
 * The order sheet's tables, for some limbs in one pose. They are made once and refilled, so that a box keeps the
 * keyboard's focus.
 */
export class LegSheet {
  /** @type {((rulers: LimbRuler[], report: Report) => void)[]} */
  #updates = [];
  /** @type {string[]} */
  #sides;

  /**
   * @param {LimbRuler[]} rulers @param {Report} report
   * @param {(ruler: LimbRuler, point: string, place: number | null) => void} onMoved
   */
  constructor(rulers, report, onMoved) {
    const [{stands, kind, limb}] = rulers;
    const names = Object.keys(limb.points);
    this.#sides = rulers.map(({side}) => capitalised(side));
    this.points = table(
      ['mm', ...this.#sides.flatMap((side) => [`${side} girth`, stands ? 'height' : 'length'])],
      names.map((point) => [
        point,
        ...rulers.flatMap((ruler, index) => [
          this.#live('span', (latest) => girthOf(latest[index].limb.points[point])),
          el(
            'span',
            {},
            ruler.movablePoints.includes(point)
              ? this.#placeBox(ruler, index, point, onMoved)
              : this.#live('span', (latest) => [number(shownPlace(latest[index], point))]),
            this.#live('span', (latest) => [uncertainty(latest[index].limb.points[point].place_uncertainty_mm)]),
          ),
        ]),
      ]),
      'figures sheet',
    );
    this.notes = this.#notes((latest) => [
      !stands && el('li', {}, `Lengths run along the limb from ${forEachLimb(latest, (one) => one.limb.length_from)}.`),
      ...reasonsFor(latest.flatMap((ruler) => names.map((point) => named(ruler, point, ruler.limb.points[point])))),
    ]);
    // Makers differ on where the points are, so an order must say.
    this.rules = this.#live('span', (latest) =>
      names.map((point) => `${point}: ${[...new Set(latest.map((one) => one.limb.points[point].rule))].join(' / ')}. `),
    );
    this.origin = this.#live('span', (latest) => [`From ${forEachLimb(latest, (one) => one.origin)}.`]);
    this.girth = this.#perLimb([['Girth, mm', (one) => girthOf(one.limb.girths?.[0])]]);
    this.girthNotes = this.#notes((latest) =>
      reasonsFor(latest.filter((one) => one.limb.girths).map((one) => named(one, '', one.limb.girths[0]))),
    );
    this.between = this.#perLimb([
      ['Volume, ml', (one) => [one.limb.between === null ? 'not all measured' : number(one.limb.between?.ml)]],
    ]);
    this.volumes = this.#volumes(kind);
    this.excess = this.#live('span', (_, {excess}) => [
      excess &&
        `The ${excess.limb.replace('_', ' ')} is larger by ${number(excess.volume_ml, 0, 'ml')} ` +
          `(${number(excess.percent, 1)}%).`,
    ]);
    this.trunk = kind === 'leg' ? this.#trunk(report) : null;
  }

  /** @param {LimbRuler[]} rulers @param {Report} report */
  show(rulers, report) {
    for (const update of this.#updates) update(rulers, report);
  }

  /** @param {'span' | 'ul'} tag @param {(rulers: LimbRuler[], report: Report) => Child[]} content */
  #live(tag, content) {
    const element = el(tag);
    this.#updates.push((rulers, report) => fill(element, ...content(rulers, report)));
    return element;
  }

  /** @param {(rulers: LimbRuler[], report: Report) => Child[]} items */
  #notes(items) {
    return Object.assign(this.#live('ul', items), {className: 'notes'});
  }

  /** @param {[Child, (ruler: LimbRuler) => Child[]][]} rows */
  #perLimb(rows) {
    const cells = rows.map(([name, content]) => [
      name,
      ...this.#sides.map((_, index) => this.#live('span', (latest) => content(latest[index]))),
    ]);
    return table(['', ...this.#sides], cells, 'figures');
  }

  /** @param {string} kind */
  #volumes(kind) {
    /** @type {[Child, (ruler: LimbRuler) => Child[]][]} */
    const rows = [
      ['Whole stretch, ml', ({limb}) => [limb.volume ? number(limb.volume.ml) : 'not measured']],
      ['The same by cones, ml', ({limb}) => [number(limb.volume?.cone_ml)]],
      [
        this.#live('span', (latest) => [`Stretch, mm from ${forEachLimb(latest, (one) => one.origin)}`]),
        (ruler) => [stretchOf(ruler)],
      ],
    ];
    if (kind === 'leg') rows.push(['Foot length, mm', ({limb}) => [number(limb.foot.length_mm)]]);
    return this.#perLimb(rows);
  }

  /** @param {Report} report */
  #trunk({trunk, rises = {}}) {
    const rows = [
      ...Object.keys(trunk).map((point) => [
        `${point}, ${TRUNK[point]}`,
        this.#live('span', (_, latest) => girthOf(latest.trunk[point])),
        this.#live('span', (_, latest) => [
          number(latest.trunk[point].height_mm),
          uncertainty(latest.trunk[point].place_uncertainty_mm),
        ]),
      ]),
      ...Object.keys(rises).map((name) => [
        `${name}, ${TRUNK[name]}`,
        '',
        this.#live('span', (_, latest) => [number(latest.rises[name].length_mm), uncertainty(null)]),
      ]),
    ];
    return [
      table(['mm', 'Girth', 'Height or length'], rows, 'figures'),
      this.#notes((_, latest) => reasonsFor(Object.entries({...latest.trunk, ...latest.rises}))),
    ];
  }

  /**
   * @param {LimbRuler} ruler @param {number} index Of its limb. @param {string} point
   * @param {(ruler: LimbRuler, point: string, place: number | null) => void} onMoved
   */
  #placeBox(ruler, index, point, onMoved) {
    /** @param {number | null} value */
    const move = (value) => onMoved(ruler, point, value === null ? null : value - ruler.lengthAtOrigin);
    const box = numberBox(null, move, {
      // A sleeve's lengths start at C, so C moves towards the hand by a negative one.
      min: ruler.stands ? 1 : -99,
      max: 1499,
      'aria-label': `${ruler.stands ? 'Height of' : 'Length to'} ${ruler.side} ${point}`,
    });
    let isTyping = false;
    box.oninput = () => (isTyping = true);
    for (const type of ['change', 'blur']) box.addEventListener(type, () => (isTyping = false));
    this.#updates.push((rulers) => {
      ruler = rulers[index];
      const shown = shownPlace(ruler, point);
      if (!isTyping) box.value = shown === null ? '' : String(Math.round(shown));
      box.classList.toggle('chosen', ruler.limb.points[point].rule === 'chosen');
    });
    return box;
  }
}

/** @param {LimbRuler} ruler @param {string} point @param {Report} reading @returns {[string, Report]} */
function named(ruler, point, reading) {
  return [`${capitalised(ruler.side)} ${point}`.trim(), reading];
}

/**
 * A point's height if the leg stands, and else its length.
 * @param {LimbRuler} ruler @param {string} point @returns {number | null}
 */
function shownPlace(ruler, point) {
  const reading = ruler.limb.points[point];
  return ruler.stands ? ruler.placeOf(reading) : reading.length_mm;
}

/** @param {LimbRuler} ruler */
function stretchOf(ruler) {
  const {volume} = ruler.limb;
  if (!volume) return '–';
  const ends = ['from', 'to'].map((end) => ruler.placeOf({along_mm: volume[`${end}_mm`], centre: volume[end]}));
  return ends.map((place) => number(place)).join('\u00a0to\u00a0');
}
