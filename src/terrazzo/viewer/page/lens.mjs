// Between the world and the viewport's CSS pixels, for a pinhole camera.
import { dot, mapDirection, minus, mix, plus, unmapPoint } from './maths.mjs';

/** @import { Vector } from './maths.mjs' */

export class Lens {
  /** @param {import('./types.mjs').Pose} pose @param {Element} viewport */
  constructor(pose, viewport) {
    const shares = [viewport.clientWidth / pose.size[0], viewport.clientHeight / pose.size[1]];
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
    return this.focal.map((focal, i) => (focal * seen[i]) / seen[2] + this.principal[i]);
  }

  /**
   * With a depth of 1.
   * @param {Vector} place
   */
  rayThrough(place) {
    return mapDirection(this.matrix, [...this.focal.map((focal, i) => (place[i] - this.principal[i]) / focal), 1]);
  }

  /** @param {Vector} place @param {Vector} level A point of the same depth. */
  pointAt(place, level) {
    return plus(this.eye, this.rayThrough(place), this.depthOf(level));
  }

  /**
   * The length in the world of so many pixels.
   * @param {number} pixels
   * @param {Vector} point
   */
  lengthAt(pixels, point) {
    return (pixels * this.depthOf(point)) / this.focal[1];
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
}
