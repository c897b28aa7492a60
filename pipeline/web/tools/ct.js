// A volume's slices beside its surface, with a threshold that re-meshes.
import {download, outputOf} from '../api.js';
import {button, checkbox, field, menu, numberBox} from '../controls.js';
import {el, facts, fill} from '../dom.js';
import {number} from '../format.js';
import {loadModel} from '../viewer/models.js';
import {group, hint} from './bench.js';
import {MOST_TRIANGLES_SHOWN, addViewer} from './model.js';
import {SliceView, gridFrom} from './slice_view.js';

/** @typedef {import('./bench.js').Bench} Bench */

const SLICE_VOXELS = 16e6;
const ROUGH_VOXELS = 1.5e6;
const CT_WINDOWS = {'bone window': [-450, 1350], 'soft tissue': [-160, 240], lung: [-1350, 150]};
const CT_LEVELS = {Bone: 226, Skin: -500};

class VolumeTool {
  /**
   * Without `iso`, the stage chooses.
   * @type {{iso?: number, keep_largest: boolean, fill_cavities: boolean}}
   */
  options = {keep_largest: false, fill_cavities: false};
  figures = el('div');
  fineWork = new AbortController();
  isDragging = false;

  /** @param {Bench} bench @param {Report} info @param {StoredFile} copy Resampled. @param {SliceView} slices */
  constructor(bench, info, copy, slices) {
    this.bench = bench;
    this.info = info;
    this.copy = copy;
    this.slices = slices;
    this.viewer = addViewer(bench);
    bench.stage.prepend(slices.element);
    bench.signal.addEventListener('abort', () => this.fineWork.abort());
    this.remesh = bench.following(async () => {
      await this.showRough();
      if (!this.isDragging) bench.attempt(() => this.showFine());
    });
  }

  /** @param {string} doing @param {StoredFile} input @param {Stage[]} stages @param {AbortSignal} signal */
  async showSurface(doing, input, stages, signal) {
    const job = await this.bench.draft(doing, input, [...stages, {use: 'write', to: 'view.glb'}], signal);
    const model = await loadModel(outputOf(job, '.glb'), signal).finally(() => this.bench.discard(job));
    if (!signal.aborted) this.viewer.show(model);
    return job.report;
  }

  async showRough() {
    this.fineWork.abort();
    const stages = [
      {use: 'resample', voxels: ROUGH_VOXELS},
      {use: 'surface', ...this.options},
    ];
    const report = await this.showSurface('Re-meshing…', this.copy, stages, this.bench.signal);
    fill(
      this.figures,
      facts([
        ['Shown', `rough, at ${number(report.resampled.step_mm, 1, 'mm')}`],
        ['Volume', '…'],
      ]),
    );
    return report;
  }

  async showFine() {
    this.fineWork = new AbortController();
    const stages = [{use: 'surface', ...this.options, triangles: MOST_TRIANGLES_SHOWN}];
    const report = await this.showSurface('Refining…', this.bench.file, stages, this.fineWork.signal);
    fill(
      this.figures,
      facts([
        ['Shown', 'from all voxels'],
        ['Volume', number(report.volume_ml, 1, 'ml')],
      ]),
    );
  }

  /** @param {number} iso @param {boolean} isCt */
  thresholdControls(iso, isCt) {
    const [min, max] = isCt ? [-900, Math.min(this.info.max, 2000)] : [this.info.min, this.info.max];
    const step = max - min > 100 ? 1 : (max - min) / 200;
    const range = el('input', {type: 'range', min, max, step, value: iso, 'aria-label': 'Threshold'});
    const box = numberBox(Number(iso.toPrecision(5)), (value) => value !== null && choose(value, false));
    /** @param {number} value @param {boolean} isDragging */
    const choose = (value, isDragging) => {
      this.options.iso = range.valueAsNumber = box.valueAsNumber = value;
      this.isDragging = isDragging;
      this.slices.setThreshold(value);
      this.remesh();
    };
    range.oninput = range.onchange = (event) => choose(range.valueAsNumber, event.type === 'input');
    const presets = Object.entries(isCt ? CT_LEVELS : {}).map(([name, value]) =>
      button(name, () => choose(value, false)),
    );
    return [el('div', 'row', field(isCt ? 'Hounsfield units' : 'Value', box), ...presets), range];
  }

  seriesMenu() {
    /** @type {Report[]} */
    const all = this.info.series ?? [];
    const names = all.map(
      ({id, modality, description, dims}) => `${id}: ${modality} ${description}, ${dims[2]} slices`,
    );
    const go = (/** @type {string} */ name) =>
      (location.hash = `#/files/${this.bench.file.id}/ct/${all[names.indexOf(name)].id}`);
    return all.length > 1 && field('Series', menu(names, names[all.findIndex(({chosen}) => chosen)], go));
  }

  /** @param {boolean} isCt */
  async start(isCt) {
    const {bench, info, options} = this;
    // A label map has no threshold until the user gives one.
    if (!info.labels) options.iso = (await this.showRough()).iso;
    const iso = options.iso ?? info.min + 0.5;
    this.slices.setThreshold(iso);
    /** @param {string} label @param {'keep_largest' | 'fill_cavities'} name */
    const option = (label, name) =>
      checkbox(label, false, (checked) => {
        options[name] = checked;
        this.remesh();
      });
    const detail = menu(['every triangle', '1,000,000 triangles', '200,000 triangles'], '200,000 triangles', () => {});
    fill(
      bench.panel,
      group('Threshold', ...this.thresholdControls(iso, isCt)),
      group(
        'Surface',
        option('Keep only the largest piece', 'keep_largest'),
        option('Fill closed cavities', 'fill_cavities'),
        this.figures,
        bench.maySave && field('Save with', detail),
      ),
      group(
        'Scan',
        this.seriesMenu(),
        facts([
          ['Format', info.format],
          ['Voxels', info.dims.join(' × ')],
        ]),
        hint(`Slices are shown at ${number(info.resampled.step_mm, 1, 'mm')}, and are not for diagnosis.`),
      ),
    );
    bench.actions.append(
      bench.saveButton('Save as STL', () => {
        const triangles = Number(detail.value.replace(/\D/g, '')) || undefined;
        const to =
          options.iso === undefined ? '{name} {label}.stl' : `{name} at ${Number(options.iso.toPrecision(5))}.stl`;
        return [
          bench.file,
          [
            {use: 'surface', ...options, triangles},
            {use: 'write', to},
          ],
        ];
      }),
    );
    bench.attempt(() => this.showFine());
  }
}

/** @param {Bench} bench */
export async function open(bench) {
  const job = await bench.draft('Reading the scan…', bench.file, [
    {use: 'info'},
    {use: 'resample', voxels: SLICE_VOXELS},
    {use: 'write', to: 'slices.mha'},
  ]);
  const [info, copy] = [job.report, outputOf(job, '.mha')];
  bench.showWarnings(info);
  const grid = gridFrom(await (await download(copy, bench.signal)).arrayBuffer(), info.resampled);
  const isCt = info.min <= -700 && info.max >= 100;
  const slices = new SliceView(grid, isCt ? CT_WINDOWS : {'full range': [info.min, info.max]});
  await new VolumeTool(bench, info, copy, slices).start(isCt);
}
