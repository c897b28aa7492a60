// Feature lines drawn on a mesh, and the lattice that keeps them.
import {outputOf} from '../api.js';
import {Segments, button, checkbox, field, numberBox} from '../controls.js';
import {el, facts, fill} from '../dom.js';
import {number} from '../format.js';
import {group as together, loadModel, wire} from '../viewer/models.js';
import {traceOnModel} from '../viewer/tracing.js';
import {group, hint} from './bench.js';
import {addViewer, describe, lightModel} from './model.js';

/** @typedef {import('./bench.js').Bench} Bench */
/**
 * @typedef {{name: string, mode: string, points: Point[], closed: boolean, sharp: boolean, radius?: number}} Feature
 */

/** @type {Record<string, {colour: string, help: string}>} */
const PENS = {
  Turn: {colour: '', help: 'Drag to turn the model. Choose a pen to draw on it.'},
  Paint: {colour: '#b45309', help: 'Keeps more detail in the band that you paint.'},
  Snap: {colour: '#1d4ed8', help: 'Keeps the mesh’s edges that are nearest your line.'},
  Move: {colour: '#7e22ce', help: 'Also moves those edges onto your line.'},
  Split: {colour: '#be123c', help: 'Makes new edges exactly along your line.'},
};

/** @param {Feature} feature */
const colourOf = ({mode}) => PENS[mode[0].toUpperCase() + mode.slice(1)].colour;

/** @param {{colour: number[], text: string}[]} entries */
function legendOf(entries) {
  return entries.map(({colour, text}) => {
    const swatch = el('i');
    swatch.style.background = `rgb(${colour.join()})`;
    return el('span', {}, swatch, text);
  });
}

class LatticeTool {
  /** @type {Feature[]} */
  features = [];
  style = {closed: false, sharp: false};
  /** @type {Record<string, import('../viewer/models.js').Model>} */
  models = {};
  help = hint(PENS.Turn.help);
  list = el('ul', 'lines');
  figures = el('div');
  legend = el('div', {className: 'legend', hidden: true});
  drawn = 0;
  quads = true;
  /** @type {Segments} */
  shown = new Segments('Show', ['Mesh', 'Lattice', 'Error map'], () => this.show(this.shown.value));
  pen = new Segments('Pen', Object.keys(PENS), (name) => (this.help.textContent = PENS[name].help));

  /** @param {Bench} bench @param {number} vertices */
  constructor(bench, vertices) {
    this.bench = bench;
    this.vertices = vertices;
    this.viewer = addViewer(bench);
    this.viewer.element.append(this.legend);
    this.viewer.startStroke = (spot) =>
      this.pen.value === 'Turn'
        ? null
        : traceOnModel(this.viewer, spot, PENS[this.pen.value].colour, (points) => this.addFeature(points));
    this.rebuild = bench.following(() => this.build());
  }

  /** @returns {Stage} */
  stage() {
    const features = this.features.length > 0 ? this.features : undefined;
    return {use: 'lattice', vertices: this.vertices, quads: this.quads, features};
  }

  /** @param {Point[]} points */
  addFeature(points) {
    const mode = this.pen.value.toLowerCase();
    const radius = mode === 'paint' ? 4 * this.viewer.lineRadius : undefined;
    this.features.push({name: `line ${++this.drawn}`, mode, points, radius, ...this.style});
    this.show('Mesh');
  }

  /** @param {string} name */
  show(name) {
    const {viewer} = this;
    this.shown.value = name;
    for (const each of ['Lattice', 'Error map']) this.shown.enable(each, each in this.models);
    this.legend.hidden = name !== 'Error map';
    viewer.show(this.models[name]);
    viewer.mark(
      'features',
      name !== 'Mesh'
        ? null
        : together(
            this.features.map((feature) =>
              wire(feature.points, colourOf(feature), feature.radius ?? viewer.lineRadius, feature.closed),
            ),
          ),
    );
    fill(
      this.list,
      ...this.features.map((feature) => {
        const remove = () => {
          this.features = this.features.filter((other) => other !== feature);
          this.show('Mesh');
        };
        const kinds = [feature.mode, feature.closed && 'closed', feature.sharp && 'sharp'].filter(Boolean);
        return el(
          'li',
          {},
          el('span', {}, feature.name, el('small', {}, kinds.join(', '))),
          button('×', remove, {className: 'icon', 'aria-label': `Remove ${feature.name}`}),
        );
      }),
    );
  }

  async build() {
    const {bench} = this;
    const made = await bench.draft('Building the lattice…', bench.file, [
      this.stage(),
      {use: 'write', to: 'draft.lattice'},
      {use: 'convert', wires: true},
      {use: 'write', to: 'view.glb'},
    ]);
    const compared = await bench.draft('Measuring its error…', outputOf(made, '.lattice'), [
      {use: 'compare', with: bench.file.id},
      {use: 'write', to: 'error.glb'},
    ]);
    this.models.Lattice = await loadModel(outputOf(made, '.glb'), bench.signal);
    this.models['Error map'] = await loadModel(outputOf(compared, '.glb'), bench.signal);
    for (const job of [made, compared]) bench.discard(job);
    bench.showWarnings(made.report);
    fill(this.legend, ...legendOf(compared.report.legend));
    fill(
      this.figures,
      facts([
        ['Patches', number(made.report.patches)],
        ['Lines kept', number(made.report.lines?.length ?? 0)],
        ['Mean error', number(compared.report.mean_mm, 2, 'mm')],
        ['Greatest error', number(compared.report.max_mm, 2, 'mm')],
      ]),
    );
    this.show(this.shown.value === 'Mesh' ? 'Lattice' : this.shown.value);
  }

  fillPanel() {
    const {bench} = this;
    const size = numberBox(this.vertices, (value) => (this.vertices = value ?? this.vertices), {
      min: 4,
      max: 100_000,
      step: 1,
      required: true,
    });
    const next = el('p');
    fill(
      bench.panel,
      group(
        'Feature lines',
        this.pen.element,
        this.help,
        el(
          'div',
          'row',
          checkbox('Closed', false, (checked) => (this.style.closed = checked)),
          checkbox('Sharp crease', false, (checked) => (this.style.sharp = checked)),
        ),
        this.list,
      ),
      group(
        'Lattice',
        el(
          'div',
          'row',
          field('Vertices', size),
          checkbox('Quads', true, (checked) => (this.quads = checked)),
        ),
        this.shown.element,
        this.figures,
        next,
      ),
    );
    const outputs = ['lattice', 'step'].map((format) => ({use: 'write', to: `{name}.${format}`}));
    bench.actions.append(
      button('Rebuild', this.rebuild),
      bench.saveButton(
        'Save lattice and STEP',
        () => [bench.file, [this.stage(), ...outputs]],
        (job) =>
          fill(next, el('a', {href: `#/files/${outputOf(job, '.lattice').id}/cut`}, 'Plan a cut on the saved lattice')),
      ),
    );
  }
}

/** @param {Bench} bench */
export async function open(bench) {
  const info = await describe(bench);
  if (info.triangles === 0) throw new Error('It has only points, and a lattice needs a mesh.');
  const saved = await bench.savedOptions('lattice');
  // Each through hole takes about ten vertices.
  const usual = Math.min(2000 + 10 * (info.genus ?? 0), Math.max(Math.round(info.triangles / 8), 4));
  const tool = new LatticeTool(bench, saved.vertices ?? usual);
  if (
    Array.isArray(saved.features) &&
    saved.features.every((feature) => feature.points && feature.mode && feature.name)
  ) {
    tool.features = saved.features;
    tool.drawn = Math.max(0, ...tool.features.map(({name}) => Number(name.replace('line ', '')) || 0));
  }
  tool.models.Mesh = await lightModel(bench, info);
  tool.show('Mesh');
  tool.fillPanel();
}
