// A frame's shape, looks and lenses, on the patient's head.
import {addressOf, get, outputOf} from '../api.js';
import {field, menu, numberBox, slider, tell} from '../controls.js';
import {el, facts, fill, table} from '../dom.js';
import {baseName, number} from '../format.js';
import {loadModel} from '../viewer/models.js';
import {group} from './bench.js';
import {addViewer} from './model.js';

/** @typedef {import('./bench.js').Bench} Bench */

const SLIDERS = {
  upper_outer: 'Upper outer corner', upper_inner: 'Upper inner corner',
  lower_outer: 'Lower outer corner', lower_inner: 'Lower inner corner',
  upper_width: 'Upper rim width', lower_width: 'Lower rim width',
  height: 'Lens height', bridge_height: 'Bridge height',
};
const TEXTURES = ['plain', 'tortoiseshell', 'horn', 'wood', 'speckled'];
/** @type {[string, number, number, number][]} */
const PRESCRIPTION = [['sphere', -15, 10, 0.25], ['cylinder', -6, 6, 0.25], ['axis', 0, 180, 1]];

/** @param {Job} job */
function showExport(job) {
  const picture = (/** @type {string} */ view) => el('img', {src: addressOf(outputOf(job, `${view}.png`)), alt: `From the ${view}`});
  tell('The finished frame', [
    el('div', 'gallery', ...['right', 'front', 'left'].map(picture)),
    job.report.warnings.length > 0 &&
      el('ul', 'warnings', ...job.report.warnings.map((/** @type {string} */ text) => el('li', {}, text))),
    el('div', 'row', ...job.outputs.map((file) => el('a', {href: addressOf(file), className: 'button'}, baseName(file.name)))),
  ], 'wide');
}

class GlassesTool {
  /** @type {Report} */
  design = {};
  /** @type {string | null} */
  preset = null;
  controls = el('div', 'panel');
  figures = el('div');

  /** @param {Bench} bench @param {Job} first The job that found the head. */
  constructor(bench, first) {
    this.bench = bench;
    this.first = first;
    this.viewer = addViewer(bench);
    this.update = bench.following(() => this.tryOn());
  }

  async tryOn() {
    const {bench, first, preset} = this;
    this.preset = null;
    const {left_lens: left, right_lens: right, lenses} = this.design;
    const design = preset ? {preset, lenses, left_lens: left, right_lens: right} : this.design;
    const job = await bench.draft('Fitting…', outputOf(first, 'head.ply'),
      [{use: 'glasses', ...first.report.try_on.options, design, try_on: true, to: 'try'}]);
    await this.show(job);
    bench.discard(job);
    if (preset) this.showDesign(job.report.try_on.design);
  }

  /** @param {Job} job */
  async show(job) {
    const {report} = job;
    const model = await loadModel(outputOf(job, 'worn.glb'), this.bench.signal);
    model.rotation.x = Math.PI / 2; // Its up is y.
    this.viewer.show(model);
    fill(this.figures, facts([
      ['Size', report.size],
      ['Pupil distance', number(report.pupil_distance_mm, 1, 'mm')],
      ['Vertex distance', number(report.vertex_distance_mm, 1, 'mm')],
    ]));
  }

  /** @param {Report} section @param {string} key */
  setter(section, key) {
    return (/** @type {unknown} */ value) => {
      section[key] = value ?? 0;
      this.update();
    };
  }

  /** @param {Report} section @param {string} key @param {string} label */
  colourBox(section, key, label) {
    const input = el('input', {type: 'color', value: section[key], 'aria-label': label});
    input.oninput = () => this.setter(section, key)(input.value);
    return input;
  }

  /** @param {Report} design */
  showDesign(design) {
    this.design = design;
    const percent = (/** @type {number} */ share) => number(100 * share, share < 0.2 ? 1 : 0, '%');
    const shape = Object.entries(SLIDERS).map(([key, label]) => {
      const [min, max] = this.first.report.try_on.ranges[key];
      return slider(label, {min, max, step: max < 0.2 ? 0.001 : 0.01, value: design.shape[key]}, percent,
        this.setter(design.shape, key));
    });
    const looks = ['Upper', 'Lower'].map((name) => {
      const finish = design[name.toLowerCase()];
      return [name, this.colourBox(finish, 'colour', `${name} colour`),
        menu(['plastic', 'metal'], finish.material, this.setter(finish, 'material'), {'aria-label': `${name} material`}),
        menu(TEXTURES, finish.texture, this.setter(finish, 'texture'), {'aria-label': `${name} texture`})];
    });
    const powers = ['Right', 'Left'].map((name) => {
      const lens = design[`${name.toLowerCase()}_lens`];
      return [name, ...PRESCRIPTION.map(([key, min, max, step]) =>
        numberBox(lens[key], this.setter(lens, key), {min, max, step, 'aria-label': `${name} ${key}`}))];
    });
    const {lenses} = design;
    fill(this.controls,
      group('Shape', el('div', 'pairs', ...shape)),
      group('Rims', table(['', 'Colour', 'Material', 'Texture'], looks, 'choices')),
      group('Lenses',
        el('div', 'row', field('Tint', this.colourBox(lenses, 'tint', 'Tint')),
          slider('Light passed', {min: 0.03, max: 1, step: 0.01, value: lenses.transmittance}, percent,
            this.setter(lenses, 'transmittance'))),
        table(['', 'Sphere', 'Cylinder', 'Axis'], powers, 'choices'),
        slider('Refractive index', {min: 1.4, max: 1.9, step: 0.01, value: lenses.index}, (value) => number(value, 2),
          this.setter(lenses, 'index'))));
  }
}

/** @param {Bench} bench */
export async function open(bench) {
  const {design, preset, size} = await bench.savedOptions('glasses');
  const first = await bench.draft('Finding the eyes and ears…', bench.file,
    [{use: 'glasses', design, preset, size, try_on: true, to: 'try'}]);
  const tool = new GlassesTool(bench, first);
  await tool.show(first);
  tool.viewer.orbit.target.set(0, 40, 0);
  tool.viewer.zoom(tool.viewer.orbit.mmPerPixel * Math.min(tool.viewer.orbit.width, tool.viewer.orbit.height) / 270);
  bench.showWarnings(first.report);
  tool.showDesign(first.report.try_on.design);

  /** @type {Report[]} */
  const stages = await get('stages', bench.signal);
  const presets = stages.find(({name}) => name === 'glasses')?.options
    .find((/** @type {Report} */ {name}) => name === 'preset').choices;
  const start = menu(presets, '', (name) => {
    tool.preset = name;
    tool.update();
  });
  fill(bench.panel, group('Frame', el('div', 'pairs', field('Start from', start), tool.figures)), tool.controls);
  bench.actions.append(bench.saveButton('Render and export',
    () => [bench.file, [{use: 'glasses', design: tool.design, to: 'Glasses'}]], showExport));
}
