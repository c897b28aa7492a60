import {Segments, menu} from '../controls.js';
import {el} from '../dom.js';
import {number} from '../format.js';

/** @typedef {{dims: number[], origin: Point, step_mm: number, values: Int16Array | Float32Array}} Grid */

/**
 * The LPS axes that run across, down and through each plane, and the letters at its left, right, top and bottom.
 * @type {Record<string, {axes: number[], letters: string}>}
 */
const PLANES = {
  Axial: {axes: [0, 1, 2], letters: 'RLAP'},
  Coronal: {axes: [0, 2, 1], letters: 'RLSI'},
  Sagittal: {axes: [1, 2, 0], letters: 'APSI'},
};
const CONTOUR = [255, 150, 40, 255];
const MOST_PIXELS_ACROSS = 800;

/** @param {ArrayBuffer} bytes A MetaImage from `resample`. @param {Omit<Grid, 'values'>} shape @returns {Grid} */
export function gridFrom(bytes, shape) {
  const Type = new TextDecoder().decode(bytes.slice(0, 1000)).includes('MET_SHORT') ? Int16Array : Float32Array;
  const count = shape.dims[0] * shape.dims[1] * shape.dims[2];
  return {...shape, values: new Type(bytes.slice(-count * Type.BYTES_PER_ELEMENT))};
}

/** One slice as a radiologist sees it, with the line where it passes the threshold. */
export class SliceView {
  #canvas = el('canvas', {role: 'img', 'aria-label': 'The slice, with the contour at the threshold'});
  #position = el('input', {type: 'range', min: 0, 'aria-label': 'Slice', oninput: () => this.#redraw()});
  #plane = new Segments('Plane', Object.keys(PLANES), () => this.#goToMiddle());
  #letters = ['left', 'right', 'top', 'bottom'].map((side) => el('span', `letter at-${side}`));
  #place = el('span', 'place');
  #threshold = NaN;
  #frame = 0;

  /** @param {Grid} grid @param {Record<string, number[]>} windows The values of black and white, by name. */
  constructor(grid, windows) {
    this.grid = grid;
    this.windows = windows;
    this.window = menu(Object.keys(windows), '', () => this.#redraw(), {'aria-label': 'Window'});
    const picture = el('div', 'picture', this.#canvas, ...this.#letters, this.#place);
    this.element = el('div', 'slices', picture, el('div', 'row', this.#plane.element, this.window, this.#position));
    picture.onwheel = (event) => {
      event.preventDefault();
      this.#scroll(-Math.sign(event.deltaY));
    };
    picture.onpointerdown = (down) => {
      const start = this.#position.valueAsNumber;
      picture.setPointerCapture(down.pointerId);
      picture.onpointermove = (event) =>
        this.#scroll(Math.round(start + (down.clientY - event.clientY) / 3) - this.#position.valueAsNumber);
    };
    picture.onpointerup = picture.onpointercancel = () => (picture.onpointermove = null);
    this.#goToMiddle();
  }

  /** @param {number} value */
  setThreshold(value) {
    this.#threshold = value;
    this.#redraw();
  }

  /** @param {number} slices */
  #scroll(slices) {
    this.#position.valueAsNumber += slices;
    this.#redraw();
  }

  #goToMiddle() {
    const {axes, letters} = PLANES[this.#plane.value];
    this.#position.max = String(this.grid.dims[axes[2]] - 1);
    this.#position.valueAsNumber = Math.floor(this.grid.dims[axes[2]] / 2);
    this.#letters.forEach((letter, i) => (letter.textContent = letters[i]));
    this.#redraw();
  }

  #redraw() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      this.#draw();
    });
  }

  /** Enlarged bilinearly, so that the contour is smooth and passes between voxels where the surface does. */
  #enlargedSlice() {
    const {dims, values} = this.grid;
    const {axes} = PLANES[this.#plane.value];
    const [columns, rows] = [dims[axes[0]], dims[axes[1]]];
    const [across, down, through] = axes.map((axis) => [1, dims[0], dims[0] * dims[1]][axis]);
    const scale = MOST_PIXELS_ACROSS / Math.max(columns, rows);
    const [width, height] = [columns, rows].map((count) => Math.max(Math.floor((count - 1) * scale), 1));
    const slice = new Float32Array(width * height);
    const first = this.#position.valueAsNumber * through;
    for (let y = 0; y < height; y++) {
      const row = ((axes[1] === 2 ? height - 1 - y : y) + 0.5) / scale;
      const v = row % 1;
      for (let x = 0; x < width; x++) {
        const column = (x + 0.5) / scale;
        const u = column % 1;
        const at = first + Math.floor(row) * down + Math.floor(column) * across;
        slice[y * width + x] =
          (1 - v) * ((1 - u) * values[at] + u * values[at + across]) +
          v * ((1 - u) * values[at + down] + u * values[at + down + across]);
      }
    }
    return {slice, width, height};
  }

  #draw() {
    const {slice, width, height} = this.#enlargedSlice();
    const [black, white] = this.windows[this.window.value];
    const image = new ImageData(width, height);
    const isInside = (/** @type {number} */ at) => slice[at] >= this.#threshold;
    for (let i = 0; i < slice.length; i++) {
      const [x, here] = [i % width, isInside(i)];
      const isOnContour =
        (x > 0 && here !== isInside(i - 1)) ||
        (x + 1 < width && here !== isInside(i + 1)) ||
        (i >= width && here !== isInside(i - width)) ||
        (i + width < slice.length && here !== isInside(i + width));
      image.data[4 * i] = image.data[4 * i + 1] = image.data[4 * i + 2] = (255 * (slice[i] - black)) / (white - black);
      image.data[4 * i + 3] = 255;
      if (isOnContour) image.data.set(CONTOUR, 4 * i);
    }
    Object.assign(this.#canvas, {width, height}).getContext('2d')?.putImageData(image, 0, 0);
    const axis = PLANES[this.#plane.value].axes[2];
    const {origin, step_mm: step} = this.grid;
    this.#place.textContent = `${'xyz'[axis]} = ${number(origin[axis] + this.#position.valueAsNumber * step, 1, 'mm')}`;
  }
}
