// Between the world and the viewport's CSS pixels, for a pinhole or an orthographic camera.
import { cornersOf, dot, mapDirection, mapPoint, minus, mix, plus, unmapPoint } from './maths.mjs';

/** @import { Affine, Vector } from './maths.mjs' */

export class Lens {
  /** @param {import('./types.mjs').Pose} pose @param {Element} viewport */
  constructor(pose, viewport) {
    this.isParallel = pose.isLinear && !pose.isPinhole;
    this.size = [viewport.clientWidth, viewport.clientHeight];
    const shares = this.size.map((side, i) => side / pose.size[i]);
    this.matrix = pose.matrix;
    this.forward = pose.matrix[2];
    this.eye = pose.matrix[3];
    this.focal = shares.map((share, i) => share * pose.focal[i]);
    this.principal = shares.map((share, i) => share * pose.principal[i]);
  }

  /** @param {Vector} point */
  depthOf(point) {
    return dot(minus(point, this.eye), this.forward);
  }

  /** @param {Vector} point */
  placeOf(point) {
    const seen = unmapPoint(this.matrix, point);
    return this.focal.map((focal, i) => (focal * seen[i]) / (this.isParallel ? 1 : seen[2]) + this.principal[i]);
  }

  /** @param {Vector} point */
  sees(point) {
    return this.depthOf(point) > 0 && this.placeOf(point).every((value, i) => value > 0 && value < this.size[i]);
  }

  /**
   * The direction has a depth of 1.
   * @param {Vector} place
   */
  rayThrough(place) {
    const [x, y] = this.focal.map((focal, i) => (place[i] - this.principal[i]) / focal);
    if (this.isParallel) return { origin: mapPoint(this.matrix, [x, y, 0]), direction: this.forward };
    return { origin: this.eye, direction: mapDirection(this.matrix, [x, y, 1]) };
  }

  /**
   * The direction in which it sees a point.
   * @param {Vector} point
   */
  sightOf(point) {
    return this.isParallel ? this.forward : minus(point, this.eye);
  }

  /** @param {Vector} place @param {Vector} level A point of the same depth. */
  pointAt(place, level) {
    const { origin, direction } = this.rayThrough(place);
    return plus(origin, direction, this.depthOf(level));
  }

  /**
   * The length in the world of so many pixels.
   * @param {number} pixels
   * @param {Vector} point
   */
  lengthAt(pixels, point) {
    return (pixels * (this.isParallel ? 1 : this.depthOf(point))) / this.focal[1];
  }

  /**
   * SVG path data for a line through the points, without what is behind the camera.
   * @param {Vector[]} points
   */
  trace(points) {
    const pieces = points.slice(1).map((end, i) => {
      const ends = [points[i], end];
      const depths = ends.map((point) => this.depthOf(point));
      const near = Math.max(...depths) / 100;
      if (!(near > 0)) return '';
      const cut = () => mix(ends[0], ends[1], (near - depths[0]) / (depths[1] - depths[0]));
      const [from, to] = ends.map((point, k) =>
        this.placeOf(depths[k] < near ? cut() : point).map((value) => value.toFixed(1)),
      );
      return `M${from}L${to}`;
    });
    return pieces.join('');
  }

  /**
   * The same for the edges of a box between two corners, which `map` places in the world.
   * @param {Affine} map
   * @param {Vector[]} box
   */
  traceBox(map, box) {
    const corners = cornersOf(box).map((corner) => mapPoint(map, corner));
    const lines = [
      [0, 1, 3, 2, 0, 4, 5, 7, 6, 4],
      [1, 5],
      [2, 6],
      [3, 7],
    ];
    return lines.map((line) => this.trace(line.map((index) => corners[index]))).join('');
  }
}
