/** By the kind of limb. The other tapes go round the foot or the hand, so a place along the limb does not fix them. */
const MOVABLE_POINTS = {leg: ['B', 'B1', 'C', 'D', 'E', 'F', 'G'], arm: ['C', 'D', 'E', 'F', 'G']};
/** @type {Record<string, string>} */
const ORIGINS = {ankle: 'the ankle', wrist: 'the wrist', stump: 'the end of the limb', scan: 'the end of the scan'};

/** @param {Point} a @param {Point} b */
export function distance(a, b) {
  return Math.hypot(...a.map((value, axis) => value - b[axis]));
}

/**
 * Places on one limb of a report, in mm, as `measure` takes them: heights over the floor on a leg that stands, and
 * else distances along the limb's axis. Points are in the body's frame, which the viewer shows.
 */
export class LimbRuler {
  /** @type {number[][]} */
  #toBody;
  /** @type {{place: number, inScan: Point}[]} */
  #axis;

  /** @param {Report} report @param {string} key Such as "left_leg". */
  constructor(report, key) {
    const [side, kind] = key.split('_');
    this.key = key;
    this.side = side;
    this.kind = /** @type {'leg' | 'arm'} */ (kind);
    /** @type {Report} */
    this.limb = report.limbs[key];
    /** @type {boolean} */
    this.stands = kind === 'leg' && report.assumed.stands;
    /** Where places start, in words. */
    this.origin = this.stands ? 'the floor' : ORIGINS[this.limb.along_from];
    this.#toBody = report.to_body.slice(0, 3);
    this.#axis = this.limb.profile.map((/** @type {Report} */ level) => ({
      place: this.placeOf(level),
      inScan: level.centre,
    }));
    const placed = Object.values(this.limb.points).find(({along_mm: along}) => along !== null);
    /** What the sheet adds to a place: its lengths start at the sole or at C. */
    this.lengthAtOrigin = this.stands || !placed ? 0 : placed.length_mm - placed.along_mm;
    this.movablePoints = MOVABLE_POINTS[this.kind];
  }

  /** @param {Report} reading With `along_mm` and `centre`. @returns {number | null} */
  placeOf({along_mm: along, centre}) {
    return this.stands && centre ? this.#inBody(centre)[2] : along;
  }

  /** @param {number} place */
  pointAt(place) {
    return this.#inBody(this.#inScanAt(place));
  }

  /**
   * The whole millimetre of the scanned axis that is least far, by some measure.
   * @param {(point: Point) => number} howFar
   */
  nearest(howFar) {
    let best = {place: 0, gap: Infinity};
    for (let place = Math.ceil(this.#axis[0].place); place <= this.#axis[this.#axis.length - 1].place; ++place) {
      const gap = howFar(this.pointAt(place));
      if (gap < best.gap) best = {place, gap};
    }
    return best;
  }

  /**
   * The value of `at` for a place: a height, or else a point of the scan.
   * @param {number} place
   */
  at(place) {
    return this.stands ? String(place) : String(this.#inScanAt(place).map((value) => Number(value.toPrecision(8))));
  }

  /** @param {Point} point */
  #inBody([x, y, z]) {
    return this.#toBody.map((row) => row[0] * x + row[1] * y + row[2] * z + row[3]);
  }

  /**
   * Beyond its ends, the axis goes straight on.
   * @param {number} place
   */
  #inScanAt(place) {
    const above = this.#axis.findIndex((level) => level.place >= place);
    const next = above < 0 ? this.#axis.length - 1 : Math.max(above, 1);
    const [low, high] = [this.#axis[next - 1], this.#axis[next]];
    const share = (place - low.place) / (high.place - low.place);
    return low.inScan.map((value, axis) => value + share * (high.inScan[axis] - value));
  }
}
