import {wire} from './models.js';

/** @typedef {import('./viewer.js').Viewer} Viewer */

/**
 * A stroke that leaves a line on the model. Null if it does not start there.
 * @param {Viewer} viewer @param {Spot} start @param {string} colour @param {(points: Point[]) => void} onTraced
 * @returns {Stroke | null}
 */
export function traceOnModel(viewer, start, colour, onTraced) {
  const first = viewer.pick(start);
  if (!first) return null;
  const points = [first];
  let last = start;
  const cancel = () => viewer.mark('trace', null);
  return {
    move(spot) {
      const point = Math.hypot(spot.x - last.x, spot.y - last.y) >= 4 && viewer.pick(spot);
      if (!point) return;
      last = spot;
      points.push(point);
      viewer.mark('trace', wire(points, colour, viewer.lineRadius));
    },
    end() {
      cancel();
      if (points.length > 1) onTraced(points);
    },
    cancel,
  };
}

/**
 * Draws a straight line in front of everything.
 * @param {Viewer} viewer @param {Spot} from @param {Spot} to @param {string} colour
 */
export function showLineOver(viewer, from, to, colour) {
  const ends = [from, to].map((spot) => viewer.orbit.pointAt(spot, 0.05));
  viewer.mark('trace', wire(ends, colour, 1.5 * viewer.orbit.mmPerPixel));
}
