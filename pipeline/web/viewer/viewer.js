import {button} from '../controls.js';
import {el} from '../dom.js';
import * as three from '../three/build/three.module.js';
import {followKeys, followPointers} from './gestures.js';
import {release} from './models.js';
import {Orbit} from './orbit.js';

/** @typedef {import('./models.js').Model} Model */

/** @type {[string, number, number][]} */
const VIEWS = [
  ['Front', 0, 0],
  ['Left', 90, 0],
  ['Right', -90, 0],
  ['Back', 180, 0],
  ['Top', 0, 89],
];
const BACKGROUND = 0xdfe6ec;
const KEYS = 'Arrows turn, Shift and arrows move, + and − zoom. Space puts the pen down and lifts it.';

const SVG = 'http://www.w3.org/2000/svg';

/** Without one, the processor draws, and smooth edges or many triangles cost too much. */
export const HAS_GRAPHICS_CARD = (() => {
  const context = el('canvas').getContext('webgl', {failIfMajorPerformanceCaveat: true});
  const details = context?.getExtension('WEBGL_debug_renderer_info');
  const name = details ? context?.getParameter(details.UNMASKED_RENDERER_WEBGL) : '';
  context?.getExtension('WEBGL_lose_context')?.loseContext();
  return context !== null && !/swiftshader|llvmpipe|basic render/i.test(name);
})();

/** @param {HTMLCanvasElement} canvas */
function rendererFor(canvas) {
  try {
    // The picture is kept so that it can be printed.
    const renderer = new three.WebGLRenderer({canvas, antialias: HAS_GRAPHICS_CARD, preserveDrawingBuffer: true});
    return Object.assign(renderer, {gammaOutput: true, gammaFactor: 2.2});
  } catch {
    throw new Error('This browser has WebGL turned off, so it cannot show models. Files can still be downloaded.');
  }
}

/** A model to turn and to point at, with marks on it. It draws only when something has changed. */
export class Viewer {
  orbit = new Orbit();
  /** @type {(spot: Spot) => Stroke | null} */
  startStroke = () => null;
  /** @type {(spot: Spot) => void} */
  tap = () => {};
  /** @type {() => void} */
  afterDrawing = () => {};

  #canvas = el('canvas', {tabIndex: 0, role: 'application', 'aria-label': `3D view. ${KEYS}`});
  #renderer = rendererFor(this.#canvas);
  #sketch = document.createElementNS(SVG, 'polyline');
  #scene = new three.Scene();
  #marks = new three.Group();
  #depthMaterial = new three.MeshDepthMaterial({depthPacking: three.RGBADepthPacking, side: three.DoubleSide});
  /** @type {Map<string, Model>} */
  #layers = new Map();
  /** @type {Uint8Array | null} */
  #depths = null;
  #frame = 0;
  #closeUp = false;

  /** @param {AbortSignal} signal */
  constructor(signal) {
    const cursor = el('div', 'cursor');
    const views = VIEWS.map(([name, azimuth, elevation]) => button(name, () => this.lookFrom(azimuth, elevation)));
    const overlay = document.createElementNS(SVG, 'svg');
    overlay.append(this.#sketch);
    this.element = el(
      'div',
      'viewer',
      this.#canvas,
      overlay,
      cursor,
      el('p', 'keys', KEYS),
      el('div', {className: 'views', role: 'group', 'aria-label': 'View'}, ...views),
    );
    const light = new three.DirectionalLight(0xffffff, 0.8);
    light.position.set(-0.25, 0.45, 1);
    this.orbit.camera.add(light, light.target);
    this.#scene.add(this.orbit.camera, new three.AmbientLight(0xffffff, 0.2), this.#marks);
    followPointers(this.#canvas, this);
    followKeys(this.#canvas, cursor, this);
    const watcher = new ResizeObserver(() => this.#resize());
    watcher.observe(this.element);
    signal.addEventListener('abort', () => {
      watcher.disconnect();
      cancelAnimationFrame(this.#frame);
      this.#frame = -1;
      this.#renderer.dispose();
      this.#renderer.forceContextLoss();
    });
  }

  /**
   * The first model sets the view.
   * @param {Model} model
   */
  show(model) {
    if (!this.#layers.has('model')) this.orbit.frame(model);
    this.#replace('model', model, this.#scene);
    this.#moved();
  }

  /**
   * Marks are drawn, but never picked.
   * @param {string} name @param {Model | null} model
   */
  mark(name, model) {
    this.#replace(name, model, this.#marks);
    this.redraw();
  }

  /**
   * A line over the picture, which follows a pen at once because the model is not drawn again.
   * @param {Spot[]} spots @param {string} [colour]
   */
  sketch(spots, colour = 'none') {
    this.#sketch.setAttribute('points', spots.map(({x, y}) => `${x},${y}`).join(' '));
    this.#sketch.setAttribute('stroke', colour);
  }

  /** A good radius for a line, in mm. */
  get lineRadius() {
    return this.orbit.extent.length() / 450;
  }

  /**
   * The point of the model under a spot, if any.
   * @param {Spot} spot
   */
  pick(spot) {
    const {width, height} = this.orbit;
    if (!this.#layers.has('model') || spot.x < 0 || spot.y < 0 || spot.x >= width || spot.y >= height) return null;
    this.#depths ??= this.#drawDepths();
    const at = 4 * ((height - 1 - Math.floor(spot.y)) * width + Math.floor(spot.x));
    const depth = this.#depths.subarray(at, at + 4).reduce((sum, byte) => (sum + byte) / 256, 0);
    return depth > 0 ? this.orbit.pointAt(spot, depth) : null;
  }

  /** @param {number} azimuth @param {number} elevation */
  lookFrom(azimuth, elevation) {
    const model = this.#layers.get('model');
    if (model && !this.#closeUp) this.orbit.frame(model);
    Object.assign(this.orbit, {azimuth, elevation});
    this.#moved();
  }

  /**
   * Shows a part of the model, and stays on it from every side.
   * @param {Point} centre @param {number} millimetres Across.
   */
  closeOn(centre, millimetres) {
    this.#closeUp = true;
    this.orbit.target.fromArray(centre);
    this.zoom((this.orbit.mmPerPixel * Math.min(this.orbit.width, this.orbit.height)) / millimetres);
  }

  /** @param {number} dx @param {number} dy */
  turn(dx, dy) {
    this.orbit.azimuth -= 0.4 * dx;
    this.orbit.elevation = Math.max(-89, Math.min(89, this.orbit.elevation + 0.4 * dy));
    this.#moved();
  }

  /** @param {number} dx @param {number} dy */
  shift(dx, dy) {
    const {orbit} = this;
    orbit.target.fromArray(orbit.pointAt({x: orbit.width / 2 - dx, y: orbit.height / 2 - dy}, 0.5));
    this.#moved();
  }

  /** @param {number} factor */
  zoom(factor) {
    this.orbit.zoom = Math.max(0.3, Math.min(60, this.orbit.zoom * factor));
    this.#moved();
  }

  redraw() {
    this.#frame ||= requestAnimationFrame(() => this.#draw());
  }

  #draw() {
    cancelAnimationFrame(this.#frame);
    this.#frame = 0;
    this.#renderer.setClearColor(BACKGROUND, 1);
    this.#renderer.render(this.#scene, this.orbit.camera);
    this.afterDrawing();
  }

  /** @param {string} name @param {Model | null} model @param {Model} parent */
  #replace(name, model, parent) {
    const old = this.#layers.get(name);
    if (old) {
      parent.remove(old);
      release(old);
      this.#layers.delete(name);
    }
    if (!model) return;
    this.#layers.set(name, model);
    parent.add(model);
  }

  #moved() {
    this.#depths = null;
    this.orbit.update();
    this.redraw();
  }

  #resize() {
    this.orbit.width = Math.max(this.element.clientWidth, 1);
    this.orbit.height = Math.max(this.element.clientHeight, 1);
    this.#renderer.setPixelRatio(HAS_GRAPHICS_CARD ? Math.min(devicePixelRatio, 2) : 1);
    this.#renderer.setSize(this.orbit.width, this.orbit.height, false);
    this.#moved();
    this.#draw(); // Resizing has cleared the canvas.
  }

  /** One picture of depths serves a whole stroke, where casting rays would take too long on a large mesh. */
  #drawDepths() {
    const {width, height, camera} = this.orbit;
    const target = new three.WebGLRenderTarget(width, height);
    const depths = new Uint8Array(4 * width * height);
    this.#marks.visible = false;
    this.#scene.overrideMaterial = this.#depthMaterial;
    this.#renderer.setRenderTarget(target);
    this.#renderer.setClearColor(0, 0);
    this.#renderer.render(this.#scene, camera);
    this.#renderer.readRenderTargetPixels(target, 0, 0, width, height, depths);
    this.#renderer.setRenderTarget(null);
    this.#scene.overrideMaterial = null;
    this.#marks.visible = true;
    target.dispose();
    return depths;
  }
}
