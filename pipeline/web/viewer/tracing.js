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
  const spots = [start];
  const cancel = () => viewer.sketch([]);
  return {
    move(spot) {
      const last = spots[spots.length - 1];
      const point = Math.hypot(spot.x - last.x, spot.y - last.y) >= 4 && viewer.pick(spot);
      if (!point) return;
      spots.push(spot);
      points.push(point);
      viewer.sketch(spots, colour);
    },
    end() {
      cancel();
      if (points.length > 1) onTraced(points);
    },
    cancel,
  };
}
