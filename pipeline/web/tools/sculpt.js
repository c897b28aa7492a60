// Dragging a subdivision surface. Each edit makes a new cage, so undo is going back to an older one.
import {outputOf} from '../api.js';
import {button, slider} from '../controls.js';
import {el, facts, fill} from '../dom.js';
import {baseName, number} from '../format.js';
import {loadModel} from '../viewer/models.js';
import {group, hint} from './bench.js';
import {addViewer, describe} from './model.js';

/** @typedef {import('./bench.js').Bench} Bench */
/** @typedef {{job: Job, faces: number}} Version */

const MOST_CAGE_VERTICES = 5000;
const FITTED_VERTICES = 1500;
const QUADS_SHOWN = 50_000;
const QUADS_SAVED = 400_000;

/** @param {number} faces @param {number} quads @returns {Stage} */
function smoothStage(faces, quads) {
  return {use: 'subdivide', limit: true, levels: Math.max(1, Math.floor(Math.log(quads / faces) / Math.log(4)))};
}

class SculptTool {
  /** @type {Version[]} */
  versions = [];
  current = -1;
  radius = 0;
  /**
   * The drag that is under way, or has ended and is being made.
   * @type {{at: Point, to: Point, hasEnded: boolean} | null}
   */
  drag = null;
  figures = el('div');

  /** @param {Bench} bench */
  constructor(bench) {
    this.bench = bench;
    this.viewer = addViewer(bench);
    this.viewer.startStroke = (spot) => this.startDrag(spot);
    this.update = bench.following(() => this.catchUp());
    this.undo = button('Undo', () => this.step(-1), {title: 'Ctrl+Z'});
    this.redo = button('Redo', () => this.step(1), {title: 'Ctrl+Y'});
  }

  /** @param {Spot} start @returns {Stroke | null} */
  startDrag(start) {
    const {viewer} = this;
    const at = this.drag ? null : viewer.pick(start);
    if (!at) return null;
    const drag = (this.drag = {at, to: at, hasEnded: false});
    const cancel = () => {
      this.drag = null;
      viewer.sketch([]);
      this.update();
    };
    return {
      cancel,
      move: (spot) => {
        drag.to = viewer.orbit.pointBeside(spot, at);
        viewer.sketch([start, spot], '#0f6674');
        this.update();
      },
      end: (spot) => {
        if (Math.hypot(spot.x - start.x, spot.y - start.y) < 2) return cancel();
        Object.assign(drag, {to: viewer.orbit.pointBeside(spot, at), hasEnded: true});
        viewer.sketch([]);
        this.update();
      },
    };
  }

  /** @param {number} way */
  step(way) {
    if (this.drag || !this.versions[this.current + way]) return;
    this.current += way;
    this.update();
  }

  async catchUp() {
    const {bench, drag} = this;
    const {job, faces} = this.versions[this.current];
    if (!drag) return this.show(job);
    const edits = [{at: drag.at, to: drag.to, radius: this.radius}];
    if (!drag.hasEnded) {
      // While the hand moves, the cage is not refined.
      const trial = await bench.draft('Following…', outputOf(job, '.obj'), [
        {use: 'sculpt', edits, levels: 0},
        smoothStage(faces, QUADS_SHOWN / 4),
        {use: 'write', to: 'view.glb'},
      ]);
      this.viewer.show(await loadModel(outputOf(trial, '.glb'), bench.signal));
      return bench.discard(trial);
    }
    try {
      await this.addVersion('Reshaping…', outputOf(job, '.obj'), [{use: 'sculpt', edits}], faces);
    } finally {
      this.drag = null;
      await this.show(this.versions[this.current].job);
    }
  }

  /** @param {string} doing @param {StoredFile} input @param {Stage[]} stages @param {number} faces About how many. */
  async addVersion(doing, input, stages, faces) {
    const smooth = smoothStage(faces, QUADS_SHOWN);
    const job = await this.bench.draft(doing, input, [
      ...stages,
      {use: 'write', to: 'cage.obj'},
      smooth,
      {use: 'write', to: 'view.glb'},
    ]);
    const version = {job, faces: job.report.faces / 4 ** Number(smooth.levels)};
    for (const undone of this.versions.splice(++this.current, Infinity, version)) this.bench.discard(undone.job);
  }

  /** @param {Job} job */
  async show(job) {
    this.viewer.show(await loadModel(outputOf(job, '.glb'), this.bench.signal));
    this.bench.showWarnings(job.report);
    this.undo.ariaDisabled = String(this.current === 0);
    this.redo.ariaDisabled = String(this.current === this.versions.length - 1);
    const [volume, first] = [job, this.versions[0].job].map(({report}) => report.volume_ml);
    fill(
      this.figures,
      facts([
        ['Edits', number(this.current)],
        ['Volume', number(volume, 1, 'ml')],
        ['Change in volume', number(volume === null ? null : volume - first, 1, 'ml')],
      ]),
    );
  }

  fillPanel() {
    const {bench} = this;
    const diagonal = this.viewer.orbit.extent.length();
    this.radius = 0.12 * diagonal;
    const {error} = this.versions[0].job.report;
    fill(
      bench.panel,
      group(
        'Sculpt',
        hint('Drag the surface to reshape it. Drag beside it to turn the model.'),
        slider(
          'Reach',
          {min: 0.03 * diagonal, max: 0.5 * diagonal, step: diagonal / 200, value: this.radius},
          (value) => number(value, diagonal < 50 ? 2 : 0, 'mm'),
          (value) => (this.radius = value),
        ),
        el('div', 'row', this.undo, this.redo),
      ),
      group('Surface', this.figures, error && hint('This is a smooth surface that was fitted to the file’s.')),
    );
    const name = baseName(bench.file.name)
      .replace(/( sculpted)?( cage)?\.\w+$/, '')
      .slice(0, 40);
    bench.actions.append(
      bench.saveButton('Save cage and STL', () => {
        const {job, faces} = this.versions[this.current];
        return [
          outputOf(job, '.obj'),
          [
            {use: 'write', to: `${name} sculpted cage.obj`},
            smoothStage(faces, QUADS_SAVED),
            {use: 'write', to: `${name} sculpted.stl`},
          ],
        ];
      }),
    );
    window.addEventListener(
      'keydown',
      (event) => {
        const key = event.key.toLowerCase();
        if ((event.ctrlKey || event.metaKey) && (key === 'z' || key === 'y'))
          this.step(key === 'y' || event.shiftKey ? 1 : -1);
      },
      {signal: bench.signal},
    );
  }
}

/** @param {Bench} bench */
export async function open(bench) {
  const info = await describe(bench);
  const isCage =
    /\.(obj|off|ply)$/i.test(bench.file.name) &&
    (info.vertices <= MOST_CAGE_VERTICES || / cage\.obj$/.test(bench.file.name));
  const vertices = Math.max(Math.min(FITTED_VERTICES + 10 * (info.genus ?? 0), Math.round(info.triangles / 4)), 4);
  const fitting = [...(info.lattice ? [] : [{use: 'lattice', vertices, quads: true}]), {use: 'cage'}];
  const tool = new SculptTool(bench);
  await tool.addVersion(
    'Fitting a smooth surface…',
    bench.file,
    isCage ? [] : fitting,
    isCage ? info.triangles / 2 : 4 * (info.lattice?.vertices ?? vertices),
  );
  await tool.show(tool.versions[0].job);
  tool.fillPanel();
}
