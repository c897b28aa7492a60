// Any mesh, points or lattice, as it is.
import {outputOf} from '../api.js';
import {field, menu} from '../controls.js';
import {facts, fill} from '../dom.js';
import {number} from '../format.js';
import {loadModel} from '../viewer/models.js';
import {HAS_GRAPHICS_CARD, Viewer} from '../viewer/viewer.js';
import {group, hint} from './bench.js';

/** @typedef {import('./bench.js').Bench} Bench */

export const MOST_TRIANGLES_SHOWN = HAS_GRAPHICS_CARD ? 400_000 : 100_000;

/** @param {Bench} bench */
export function addViewer(bench) {
  const viewer = new Viewer(bench.signal);
  bench.stage.prepend(viewer.element);
  return viewer;
}

/**
 * What `info` says of the bench's file.
 * @param {Bench} bench
 */
export async function describe(bench) {
  return (await bench.draft('Reading the model…', bench.file, [{use: 'info'}])).report;
}

/**
 * The bench's file, light enough to turn smoothly.
 * @param {Bench} bench @param {Report} info
 */
export async function lightModel(bench, info) {
  const stages = [];
  if (info.lattice) stages.push({use: 'convert', wires: true});
  else if (info.triangles > 1.5 * MOST_TRIANGLES_SHOWN) stages.push({use: 'simplify', triangles: MOST_TRIANGLES_SHOWN});
  const job = await bench.draft('Preparing the view…', bench.file, [...stages, {use: 'write', to: 'view.glb'}]);
  return loadModel(outputOf(job, '.glb'), bench.signal);
}

/** @param {Bench} bench */
export async function open(bench) {
  const viewer = addViewer(bench);
  const info = await describe(bench);
  viewer.show(await lightModel(bench, info));
  bench.showWarnings(info);
  const sides = [0, 1, 2].map((axis) => info.bbox_max[axis] - info.bbox_min[axis]);
  const formats = ['stl', 'ply', 'obj', 'glb', '3mf', ...(info.lattice ? ['step'] : [])];
  const format = menu(info.triangles > 0 ? formats : ['ply'], 'stl', () => {});
  for (const option of format.options) option.text = option.value.toUpperCase();
  fill(
    bench.panel,
    group(
      'Model',
      facts([
        [info.triangles > 0 ? 'Triangles' : 'Points', number(info.triangles || info.vertices)],
        ['Size, in its own units', sides.map((side) => number(side, Math.max(...sides) < 10 ? 2 : 0)).join(' × ')],
        ['Closed', info.closed && info.manifold ? 'yes' : 'no'],
        ['Pieces', number(info.triangles > 0 ? info.components : null)],
      ]),
      hint('Drag to turn it. Scroll or pinch to zoom. The tabs above measure and reshape it.'),
    ),
    bench.maySave && group('Convert', field('Format', format)),
  );
  bench.actions.append(
    bench.saveButton('Save a copy', () => [bench.file, [{use: 'write', to: `{name}.${format.value}`}]]),
  );
}
