// Stocking sizes and leg volumes. Every change is measured afresh by the stage, so the page shows what is saved.
import {addressOf, download, get, outputOf} from '../api.js';
import {button, checkbox, field, menu, numberBox, tell} from '../controls.js';
import {el, fill, messageOf, table} from '../dom.js';
import {day, number} from '../format.js';
import {loadModel, painted} from '../viewer/models.js';
import {group, hint} from './bench.js';
import {LegMarks} from './leg_marks.js';
import {LegSheet} from './leg_sheet.js';
import {addViewer} from './model.js';

/** @typedef {import('./bench.js').Bench} Bench */

const FIT_COLOUR = '#e8c3a8';
const UNITS = ['mm', 'cm', 'dm', 'm', 'in'];

class LegsTool {
  /** @type {number | null} */
  girthAt = null;
  /** @type {(number | null)[]} */
  between = [null, null];
  /** @type {Job | null} */
  job = null;
  /** @type {Job | null} */
  chartJob = null;
  /** @type {LegSheet | null} */
  sheet = null;
  layers = {scan: true, distance: false};
  history = el('div', 'history');

  /** @param {Bench} bench @param {Report} saved */
  constructor(bench, saved) {
    this.bench = bench;
    /**
     * Such as "left.C=340".
     * @type {string[]}
     */
    this.at = [saved.at ?? []].flat();
    if (Array.isArray(saved.between)) this.between = saved.between;
    const {unit, up, front, floor, method, subdivision, template, landmarks} = saved;
    this.fitOptions = {unit, up, front, floor, method, subdivision, template, landmarks};
    this.viewer = addViewer(bench);
    this.viewer.lookFrom(0, 4);
    this.remeasure = bench.following(() => this.measure());
    this.marks = new LegMarks(this.viewer, (side, point, height) => this.movePoint(side, point, height));
  }

  /** @returns {Stage} */
  stage() {
    const [low, high] = this.between;
    const between = low !== null && high !== null ? [Math.min(low, high), Math.max(low, high)] : undefined;
    return {
      use: 'measure',
      ...this.fitOptions,
      to: 'Leg sheet',
      at: this.at,
      between,
      girth_at: this.girthAt ?? undefined,
    };
  }

  /** @param {string} side @param {string} point @param {number | null} height Null for the rule's. */
  movePoint(side, point, height) {
    const start = `${side}.${point}=`;
    this.at = [...this.at.filter((entry) => !entry.startsWith(start)), ...(height === null ? [] : [start + height])];
    this.remeasure();
  }

  async measure() {
    const {bench} = this;
    const job = await bench.draft('Measuring…', bench.file, [{...this.stage(), tapes: true}]);
    const isNewFit = job.report.assumed.unit !== this.job?.report.assumed.unit;
    bench.discard(this.job);
    this.job = job;
    if (isNewFit) await this.showFit();
    this.marks.show((await (await download(outputOf(job, 'tapes.json'), bench.signal)).json()).tapes);
    this.sheet ??= new LegSheet(job.report, (side, point, height) => this.movePoint(side, point, height));
    this.sheet.show(job.report);
    bench.showWarnings(job.report);
    await this.showHistory(job);
    return this.sheet;
  }

  async showFit() {
    const {job, viewer} = this;
    if (!job) return;
    const load = (/** @type {string} */ name) => loadModel(outputOf(job, name), this.bench.signal);
    const [fit, scan] = await Promise.all([load('residual.ply'), this.layers.scan ? load('points.ply') : null]);
    viewer.show(this.layers.distance ? fit : painted(fit, FIT_COLOUR));
    viewer.mark('scan', scan);
  }

  /**
   * The last saved sheet of each other visit, and this one as it stands.
   * @param {Job} current
   */
  async showHistory(current) {
    const {bench} = this;
    /** @type {StoredFile[]} */
    const files = await get(`patients/${bench.patient.id}/files`, bench.signal);
    const sheets = new Map(
      files.filter((file) => file.job && /(^|\/)sheet\.json$/.test(file.name)).map((file) => [file.visit, file.id]),
    );
    sheets.set(bench.file.visit, outputOf(current, 'sheet.json').id);
    if (sheets.size < 2) return fill(this.history, hint('A chart appears once another visit has a saved sheet.'));
    try {
      const stage = {use: 'history', visits: [...sheets.values()], between: this.stage().between, to: 'chart.svg'};
      const job = await bench.draft('Charting…', null, [stage]);
      const chart = el('img', {src: addressOf(outputOf(job, '.svg')), alt: 'Chart of the volumes in the table below'});
      await chart.decode();
      bench.discard(this.chartJob);
      this.chartJob = job;
      const enlarge = () => tell('Volumes over visits', [chart.cloneNode()], 'chart');
      fill(
        this.history,
        chart,
        button('Enlarge the chart', enlarge, {className: 'plain'}),
        table(
          ['Visit', 'Left, ml', 'Right, ml', 'Excess'],
          job.report.visits.map((/** @type {Report} */ visit) => [
            day(visit.date),
            number(visit.left_ml),
            number(visit.right_ml),
            number(visit.excess_percent, 1, '%'),
          ]),
          'figures',
        ),
      );
    } catch (error) {
      fill(this.history, hint(`The visits cannot be compared. ${messageOf(error)}`));
    }
  }

  /** @param {LegSheet} sheet @param {Job} job */
  fillPanel(sheet, job) {
    const {bench, viewer} = this;
    const heights = {min: 1, max: 1499};
    const girthBox = numberBox(null, (value) => chooseGirth(value), heights);
    /** @param {number | null} height */
    const chooseGirth = (height) => {
      girthBox.value = String((this.girthAt = height) ?? '');
      this.remeasure();
    };
    viewer.tap = (spot) => {
      const point = viewer.pick(spot);
      if (point) chooseGirth(Math.max(Math.round(point[2]), 1));
    };
    const ends = ['From, mm', 'To, mm'].map((label, end) =>
      field(
        label,
        numberBox(
          this.between[end],
          (value) => {
            this.between[end] = value;
            this.remeasure();
          },
          heights,
        ),
      ),
    );
    const reset = () => {
      this.at = [];
      this.remeasure();
    };
    const unit = menu(UNITS, job.report.assumed.unit, (name) => {
      this.fitOptions.unit = name;
      this.remeasure();
    });
    for (const option of unit.options) option.text = option.value;
    const {patient} = bench;
    fill(
      bench.panel,
      el('h1', 'printed', [patient.name, patient.reference, day(job.report.date)].filter(Boolean).join(' · ')),
      group(
        'Stocking sheet',
        sheet.points,
        el('p', 'printed rules', sheet.rules),
        el('div', 'row', hint('Drag a label, or type a height.'), button('Reset points', reset, {className: 'plain'})),
      ),
      group('Girth at a height', el('div', 'row', field('Height, mm', girthBox), hint('Or click a leg.')), sheet.girth),
      group('Volumes', sheet.volumes, sheet.excess),
      group('Volume between two heights', el('div', 'row', ...ends), sheet.between),
      group('Trunk', sheet.trunk),
      group('Over visits', this.history),
      group('Scan', field('Its unit. Check it for a child', unit)),
      el('p', 'printed', 'Measured with Kigata, which is not a certified medical device.'),
    );
  }

  addLayerSwitches() {
    /** @param {string} label @param {'scan' | 'distance'} layer */
    const toggle = (label, layer) =>
      checkbox(label, this.layers[layer], (checked) => {
        this.layers[layer] = checked;
        this.bench.attempt(() => this.showFit());
      });
    this.viewer.element.append(
      el('div', 'layers', toggle('Scan points', 'scan'), toggle('Distance: blue 0, red 4 mm', 'distance')),
    );
  }
}

/** @param {Bench} bench */
export async function open(bench) {
  const tool = new LegsTool(bench, await bench.savedOptions('measure'));
  const sheet = await tool.measure();
  const job = /** @type {Job} */ (tool.job);
  tool.fillPanel(sheet, job);
  tool.addLayerSwitches();
  bench.actions.append(
    bench.saveButton('Save sheet', () => [bench.file, [tool.stage()]]),
    button('Print', () => print()),
  );
}
