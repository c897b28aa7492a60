import {addressOf, get, outputOf} from '../api.js';
import {button, tell} from '../controls.js';
import {el, fill, messageOf, table} from '../dom.js';
import {day, number} from '../format.js';
import {hint} from './bench.js';
import {capitalised, limbsOf, withoutFlags} from './leg_words.js';

/** The chart of a patient's legs or arms: each other visit's last saved sheet of them, and this one as it stands. */
export class LegHistory {
  element = el('div', 'history');
  /** @type {Job | null} */
  #job = null;

  /** @param {import('./bench.js').Bench} bench */
  constructor(bench) {
    this.bench = bench;
  }

  /** @param {Job} current @param {number[] | undefined} between */
  async show(current, between) {
    const {bench} = this;
    const limbs = Object.keys(current.report.limbs);
    const of = limbs[0].endsWith('leg') ? 'legs' : 'arms';
    const sheets = await this.#savedSheets(limbs);
    sheets.set(bench.file.visit, outputOf(current, 'sheet.json').id);
    if (sheets.size < 2) return fill(this.element, hint('A chart appears once another visit has a saved sheet.'));
    try {
      const stage = {use: 'history', visits: [...sheets.values()], of, between, to: 'chart.svg'};
      const job = await bench.draft('Charting…', null, [stage]);
      const chart = el('img', {src: addressOf(outputOf(job, '.svg')), alt: 'Chart of the volumes in the table below'});
      await chart.decode();
      bench.discard(this.#job);
      this.#job = job;
      const warnings = /** @type {string[]} */ (job.report.warnings).map(withoutFlags);
      const enlarge = () => tell('Volumes over visits', [chart.cloneNode()], 'chart');
      fill(
        this.element,
        el('ul', 'warnings', ...warnings.map((text) => el('li', {}, text))),
        chart,
        button('Enlarge the chart', enlarge, {className: 'plain'}),
        el('div', {}, volumesTable(job.report), changesList(job.report)),
      );
    } catch (error) {
      fill(this.element, hint(`The visits cannot be compared. ${withoutFlags(messageOf(error))}`));
    }
  }

  /**
   * By visit, the ID of its last sheet that has one of these limbs.
   * @param {string[]} limbs
   */
  async #savedSheets(limbs) {
    const {patient, signal} = this.bench;
    /** @type {[StoredFile[], Job[]]} */
    const [files, jobs] = await Promise.all([
      get(`patients/${patient.id}/files`, signal),
      get(`jobs?patient=${patient.id}`, signal),
    ]);
    const sheets = files.filter((file) => file.job && /(^|\/)sheet\.json$/.test(file.name));
    /** @type {Map<string | null, string>} */
    const byVisit = new Map();
    for (const sheet of sheets) {
      // The list has only the latest jobs.
      /** @type {Job} */
      const job = jobs.find(({id}) => id === sheet.job) ?? (await get(`jobs/${sheet.job}`, signal));
      const measured = limbsOf(job.stages.find(({use}) => use === 'measure') ?? {});
      if (measured.some((limb) => limbs.includes(limb))) byVisit.set(sheet.visit, sheet.id);
    }
    return byVisit;
  }
}

/** @param {Report} history */
function volumesTable({visits}) {
  const sides = ['left', 'right'].filter((side) => visits[0][`${side}_ml`] !== null);
  // One limb has no other to exceed.
  const [heading, field] =
    visits[0].excess_percent === null && sides.length === 1
      ? ['Change', `${sides[0]}_change_percent`]
      : ['Excess', 'excess_percent'];
  return table(
    ['Visit', ...sides.map((side) => `${capitalised(side)}, ml`), heading],
    visits.map((/** @type {Report} */ visit) => [
      day(visit.date),
      ...sides.map((side) => number(visit[`${side}_ml`])),
      number(visit[field], 1, '%'),
    ]),
    'figures',
  );
}

/**
 * Which stretch of each limb was compared, and where it changed most.
 * @param {Report} history
 */
function changesList({stretches = [], places}) {
  const where = places === 'height' ? 'over the floor' : 'along the limb';
  const sentence = (/** @type {Report} */ stretch) =>
    `${capitalised(stretch.side)}, ${number(stretch.from_mm)} to ${number(stretch.to_mm, 0, 'mm')} ${where}: ` +
    `the largest change of girth is ${number(stretch.largest_girth_change_mm, 1, 'mm')}, ` +
    `at ${number(stretch.at_mm, 0, 'mm')}.`;
  return el('ul', 'notes', ...stretches.map((/** @type {Report} */ stretch) => el('li', {}, sentence(stretch))));
}
