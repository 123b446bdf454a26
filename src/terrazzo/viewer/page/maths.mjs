/** @typedef {number[]} Vector Three values, or a quaternion's x, y, z and w. */
/** @typedef {Vector[]} Affine Three axes and an origin. */

export const AXES = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
export const NO_TURN = [0, 0, 0, 1];
export const DEGREE = Math.PI / 180;

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

/** @type {(a: Vector, b: Vector, factor?: number) => Vector} */
export const plus = (a, b, factor = 1) => a.map((value, i) => value + factor * b[i]);

/** @type {(a: Vector, b: Vector) => Vector} */
export const minus = (a, b) => plus(a, b, -1);

/** @type {(a: Vector, factor: number) => Vector} */
export const times = (a, factor) => a.map((value) => value * factor);

/** @type {(a: Vector, b: Vector, share: number) => Vector} */
export const mix = (a, b, share) => plus(a, minus(b, a), share);

/** @type {(a: Vector, b: Vector) => number} */
export const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

/** @type {(a: Vector, b: Vector) => Vector} */
export const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

/** @type {(a: Vector) => number} */
export const length = (a) => Math.hypot(...a);

/** @type {(a: Vector) => Vector} */
export const unit = (a) => times(a, 1 / length(a));

/** @type {(a: Vector) => Vector} */
export const anyPerpendicular = (a) => unit(cross(a, AXES[Math.abs(a[0]) < 0.7 * length(a) ? 0 : 1]));

/** @type {(map: Affine, a: Vector) => Vector} */
export const mapDirection = (map, a) => plus(plus(times(map[0], a[0]), map[1], a[1]), map[2], a[2]);

/** @type {(map: Affine, a: Vector) => Vector} */
export const mapPoint = (map, a) => plus(mapDirection(map, a), map[3]);

/**
 * Of the box between a low and a high corner. The bits of a corner's index say on which axes it is high.
 * @type {(box: Vector[]) => Vector[]}
 */
export const cornersOf = (box) =>
  Array.from({ length: 8 }, (_, bits) => AXES.map((_, axis) => box[(bits >> axis) & 1][axis]));

/** @type {(map: Affine) => number} */
export const determinant = (map) => dot(map[0], cross(map[1], map[2]));

/** @type {(map: Affine, a: Vector) => Vector} */
export const unmapDirection = (map, a) =>
  AXES.map((_, i) => dot(cross(map[(i + 1) % 3], map[(i + 2) % 3]), a) / determinant(map));

/** @type {(map: Affine, a: Vector) => Vector} */
export const unmapPoint = (map, a) => unmapDirection(map, minus(a, map[3]));

/** @type {(axis: Vector, angle: number) => Vector} */
export const turnAbout = (axis, angle) => [...times(unit(axis), Math.sin(angle / 2)), Math.cos(angle / 2)];

/** @type {(second: Vector, first: Vector) => Vector} */
export function turnAfter(second, first) {
  const [a, b] = [second.slice(0, 3), first.slice(0, 3)];
  return [...plus(plus(cross(a, b), a, first[3]), b, second[3]), second[3] * first[3] - dot(a, b)];
}

/** @type {(turn: Vector, a: Vector) => Vector} */
export function turned(turn, a) {
  const axis = turn.slice(0, 3);
  return plus(a, cross(axis, plus(cross(axis, a), a, turn[3])), 2);
}

/**
 * The quaternion that takes X, Y and Z to these.
 * @type {(axes: Vector[]) => Vector}
 */
export function turnOfAxes([x, y, z]) {
  // Each row is the answer times one of its own values, so the longest is the most exact.
  const rows = [
    [1 + x[0] - y[1] - z[2], x[1] + y[0], z[0] + x[2], y[2] - z[1]],
    [x[1] + y[0], 1 - x[0] + y[1] - z[2], y[2] + z[1], z[0] - x[2]],
    [z[0] + x[2], y[2] + z[1], 1 - x[0] - y[1] + z[2], x[1] - y[0]],
    [y[2] - z[1], z[0] - x[2], x[1] - y[0], 1 + x[0] + y[1] + z[2]],
  ];
  return unit(rows.reduce((best, row) => (length(row) > length(best) ? row : best)));
}

/**
 * Degrees about the fixed X, Y and Z in turn, as in `convert --rotate`.
 * @type {(degrees: Vector) => Vector}
 */
export const turnOfAngles = (degrees) =>
  degrees.reduce((turn, angle, i) => turnAfter(turnAbout(AXES[i], angle * DEGREE), turn), NO_TURN);

/**
 * Several sets of angles give one turn. These are the ones nearest to `near`.
 * @type {(turn: Vector, near?: Vector) => Vector}
 */
export function anglesOfTurn(turn, near = [0, 0, 0]) {
  const [own, other] = [unit(turn), turnOfAngles(near)];
  if (length(plus(own, other, dot(own, other) < 0 ? 1 : -1)) < 1e-12) return near;
  const [x, y, z] = AXES.map((axis) => turned(unit(turn), axis));
  const level = Math.hypot(x[0], x[1]);
  const [first, last] = level > 1e-7 ? [Math.atan2(y[2], z[2]), Math.atan2(x[1], x[0])] : [Math.atan2(-z[1], y[1]), 0];
  const [a, b, c] = times([first, Math.atan2(-x[2], level), last], 1 / DEGREE);
  const wrapped = (/** @type {number} */ angle) => (angle > 180 ? angle - 360 : angle);
  const sets = [[a, b, c], [a + 180, 180 - b, c + 180].map(wrapped)];
  const [usual, flipped] = sets.map((set) => minus(set, near).reduce((sum, value) => sum + Math.abs(value), 0));
  return sets[flipped < usual - 1e-6 ? 1 : 0];
}
