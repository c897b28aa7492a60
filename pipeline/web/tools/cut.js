// A drawn cut, and the move of one piece.
import {Segments, button, checkbox, field, menu, numberBox} from '../controls.js';
import {el, facts, fill} from '../dom.js';
import {number} from '../format.js';
import {group as together, loadModel, painted} from '../viewer/models.js';
import {traceOnModel} from '../viewer/tracing.js';
import {group, hint} from './bench.js';
import {addViewer, describe, lightModel} from './model.js';

/** @typedef {import('./bench.js').Bench} Bench */
/** @typedef {import('../viewer/models.js').Model} Model */

const SAW_COLOUR = '#be123c';
const PIECE_COLOURS = ['#e2d8c4', '#5aa9d6', '#e9a45b', '#86bd7d', '#b795d0'];
/** @type {Record<string, string>} */
const HELP = {
  Turn: 'Drag to turn the model, until you look along the cut.',
  Line: 'Drag a line. The cut goes straight back from it.',
  Loop: 'Draw round a part of the surface, to cut it out.',
  Move: 'Drag the piece. Turn the model to move it another way.',
};
/** @type {Record<string, Point>} */
const AXES = {'left–right': [1, 0, 0], 'front–back': [0, 1, 0], 'up–down': [0, 0, 1]};

/** @param {Point} a @param {Point} b */
const minus = (a, b) => a.map((value, i) => value - b[i]);

class CutTool {
  /** @type {{plane?: number[], near?: Point, line?: object, feature?: string} | null} */
  where = null;
  saw = 0;
  isLocal = false;
  piece = 2;
  shift = [0, 0, 0];
  turn = {axis: 'left–right', degrees: 0};
  /** @type {Model[]} */
  pieces = [];
  help = hint(HELP.Turn);
  mode = new Segments('Tool', Object.keys(HELP), (name) => (this.help.textContent = HELP[name]));
  pieceList = el('div');
  figures = el('div');
  moving = el('fieldset', {disabled: true});

  /** @param {Bench} bench @param {Report} info @param {Model} whole */
  constructor(bench, info, whole) {
    this.bench = bench;
    this.info = info;
    this.whole = whole;
    this.viewer = addViewer(bench);
    this.viewer.show(whole);
    this.viewer.startStroke = (spot) => this.startStroke(spot);
    this.update = bench.following(() => this.cut());
    this.shiftBoxes = [0, 1, 2].map((axis) =>
      numberBox(0, (value) => {
        this.shift[axis] = value ?? 0;
        this.update();
      }),
    );
    this.degreesBox = numberBox(
      0,
      (value) => {
        this.turn.degrees = value ?? 0;
        this.update();
      },
      {min: -180, max: 180},
    );
    this.save = bench.saveButton('Save plan', () => [bench.file, [{...this.stage(), to: 'Cut plan'}]]);
  }

  /** @returns {Stage} */
  stage() {
    const moves = this.turn.degrees !== 0 || this.shift.some((value) => value !== 0);
    const move = moves && {
      piece: this.piece,
      translate: this.shift,
      rotate: [...AXES[this.turn.axis], this.turn.degrees],
    };
    return {use: 'cut', ...this.where, near: this.isLocal ? this.where?.near : undefined, saw: this.saw, ...move};
  }

  /** @param {Spot} start @returns {Stroke | null} */
  startStroke(start) {
    if (this.mode.value === 'Line') return this.lineStroke(start);
    if (this.mode.value === 'Move') return this.moveStroke(start);
    return this.mode.value === 'Loop'
      ? traceOnModel(this.viewer, start, SAW_COLOUR, (points) => this.choose({line: {points}}))
      : null;
  }

  /** @param {Spot} start @returns {Stroke} */
  lineStroke(start) {
    const {viewer} = this;
    const cancel = () => viewer.sketch([]);
    return {
      cancel,
      move: (spot) => viewer.sketch([start, spot], SAW_COLOUR),
      end: (spot) => {
        cancel();
        const [dx, dy] = [spot.x - start.x, spot.y - start.y];
        if (Math.hypot(dx, dy) < 10) return;
        const middle = {x: start.x + dx / 2, y: start.y + dy / 2};
        const near = viewer.pick(middle) ?? viewer.orbit.pointAt(middle, 0.5);
        const normal = minus(viewer.orbit.pointBeside({x: middle.x - dy, y: middle.y + dx}, near), near);
        this.choose({plane: [...near, ...normal], near});
      },
    };
  }

  /** @param {Spot} start @returns {Stroke | null} */
  moveStroke(start) {
    const {viewer} = this;
    const held = viewer.pick(start);
    if (!held || this.pieces.length < 2) return null;
    const wayTo = (/** @type {Spot} */ spot) => minus(viewer.orbit.pointBeside(spot, held), held);
    const offset = (/** @type {Point} */ way) => {
      this.pieces[this.piece - 1].position.fromArray(way);
      viewer.redraw();
    };
    return {
      move: (spot) => offset(wayTo(spot)),
      cancel: () => offset([0, 0, 0]),
      end: (spot) => {
        this.setShift(wayTo(spot).map((value, axis) => Math.round(10 * (this.shift[axis] + value)) / 10));
        this.update();
      },
    };
  }

  /** @param {Point} shift */
  setShift(shift) {
    this.shift = shift;
    this.shiftBoxes.forEach((box, axis) => (box.valueAsNumber = shift[axis]));
  }

  /** @param {CutTool['where']} where */
  choose(where) {
    this.where = where;
    this.piece = 2;
    this.degreesBox.valueAsNumber = this.turn.degrees = 0;
    this.setShift([0, 0, 0]);
    this.showPieces([], {pieces: [], warnings: []});
    if (where) this.update();
  }

  async cut() {
    const {bench, where} = this;
    if (!where) return;
    // Pieces of a lattice are refitted, which only the saved plan needs. A named line needs the lattice itself.
    const tessellated = this.info.lattice && !where.feature ? [{use: 'convert', segments: 4}] : [];
    const job = await bench.draft('Cutting…', bench.file, [
      ...tessellated,
      {...this.stage(), to: 'cut', format: 'glb'},
    ]);
    const pieces = await Promise.all(
      job.report.pieces.map(async (/** @type {Report} */ {path}, /** @type {number} */ i) => {
        const file = /** @type {StoredFile} */ (job.outputs.find((output) => output.name === path));
        return painted(await loadModel(file, bench.signal), PIECE_COLOURS[i % PIECE_COLOURS.length], true);
      }),
    );
    bench.discard(job);
    if (where === this.where) this.showPieces(pieces, job.report);
  }

  /** @param {Model[]} pieces @param {Report} report */
  showPieces(pieces, report) {
    const isNew = pieces.length !== this.pieces.length;
    this.pieces = pieces;
    this.viewer.show(pieces.length > 0 ? together(pieces) : this.whole);
    this.bench.showWarnings(report);
    this.save.disabled = pieces.length === 0;
    this.moving.disabled = pieces.length < 2;
    this.mode.enable('Move', pieces.length > 1);
    if (isNew) {
      this.mode.value = pieces.length > 1 ? 'Move' : this.mode.value.replace('Move', 'Turn');
      this.help.textContent = HELP[this.mode.value];
      const names = report.pieces.map(
        (/** @type {Report} */ piece, /** @type {number} */ i) => `${i + 1}: ${number(piece.volume_ml, 1, 'ml')}`,
      );
      fill(
        this.pieceList,
        pieces.length > 1 &&
          field(
            'Piece',
            menu(names, names[this.piece - 1], (name) => {
              this.piece = names.indexOf(name) + 1;
              this.update();
            }),
          ),
      );
    }
    const {move} = report;
    fill(
      this.figures,
      move &&
        facts([
          ['Displacement', number(move.displacement_mm, 1, 'mm')],
          ['Gap', `${number(move.gap.min_mm, 1)} to ${number(move.gap.max_mm, 1, 'mm')}`],
          ['Overlap', number(move.overlap_ml, 2, 'ml')],
        ]),
    );
  }

  fillPanel() {
    const saw = numberBox(
      0,
      (value) => {
        this.saw = value ?? 0;
        this.update();
      },
      {min: 0, max: 20},
    );
    const local = checkbox('Cut only the part under the line', false, (checked) => {
      this.isLocal = checked;
      this.update();
    });
    const axis = menu(Object.keys(AXES), this.turn.axis, (name) => {
      this.turn.axis = name;
      this.update();
    });
    /** @type {Report[]} */
    const lines = this.info.lattice?.lines ?? [];
    fill(
      this.moving,
      this.pieceList,
      el('div', 'row', ...['Left, mm', 'Back, mm', 'Up, mm'].map((label, i) => field(label, this.shiftBoxes[i]))),
      el('div', 'row', field('Turn, degrees', this.degreesBox), field('About the axis', axis)),
    );
    fill(
      this.bench.panel,
      group(
        'Cut',
        this.mode.element,
        this.help,
        local,
        el('div', 'row', field('Saw width, mm', saw)),
        ...lines
          .filter(({closed}) => closed)
          .map(({name}) => button(`Cut along ${name}`, () => this.choose({feature: name}))),
      ),
      group('Move a piece', this.moving, this.figures),
    );
    this.bench.actions.append(
      this.save,
      button('Start again', () => this.choose(null)),
    );
    this.choose(null);
  }
}

/** @param {Bench} bench */
export async function open(bench) {
  const info = await describe(bench);
  if (!info.closed) throw new Error('It is not a closed mesh, so its pieces could not be closed.');
  new CutTool(bench, info, await lightModel(bench, info)).fillPanel();
}
