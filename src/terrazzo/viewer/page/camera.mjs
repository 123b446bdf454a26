// The free camera: upright, and some distance from the point that it circles.
import {
  DEGREE,
  clamp,
  cross,
  dot,
  length,
  minus,
  mix,
  plus,
  times,
  turnAbout,
  turnOfAxes,
  turned,
  unit,
} from './maths.mjs';
import { state, update } from './state.mjs';

/** @import { Vector } from './maths.mjs' */
/** @import { Pose } from './types.mjs' */

const STEEPEST = 89.5 * DEGREE;
const GLIDE_MILLISECONDS = 250;

let eye = [0, 0, 3];
let forward = [0, 0, -1];
let distance = 3;
let fov = 40 * DEGREE;
let glides = 0;
/**
 * In an orthographic view, how far the camera is from the point that it circles; otherwise null. Zooming does not shorten
 * it, so the same part of the scene stays ahead.
 * @type {number | null}
 */
let parallelDistance = null;

const target = () => plus(eye, forward, distance);

function axes() {
  const side = cross(forward, unit(state.scene.up));
  const right = unit(length(side) > 1e-6 ? side : state.scene.level[0]);
  return { right, up: cross(right, forward) };
}

/** The picture's height at the point that it circles. */
const span = () => 2 * distance * Math.tan(fov / 2);

/** As a camera of a scene file has it, always in perspective. */
export function perspectiveView() {
  const { right, up } = axes();
  return { translation: eye, rotation: turnOfAxes([right, up, times(forward, -1)]), fov: fov / DEGREE };
}

export function freeView() {
  if (parallelDistance === null) return perspectiveView();
  const translation = plus(target(), forward, -Math.max(distance, parallelDistance));
  return { translation, rotation: perspectiveView().rotation, span: span() };
}

/** Returns the length between grid lines: a power of ten of meters or units, so that a few dozen cells show. */
export function gridSpacing() {
  const meter = length(state.scene.level[0]);
  return meter * 10 ** Math.floor(Math.log10(span() / meter / 3));
}

/** All that is needed to come back to this view. */
export const bookmark = () => ({ eye, forward, distance, fov, parallelDistance });

/** @param {ReturnType<typeof bookmark>} view */
export function goBackTo(view) {
  ({ eye, forward, distance, fov, parallelDistance } = view);
}

/**
 * Takes an orthographic view of the point that it circles. Turning goes back to perspective.
 * @param {Vector} direction
 */
export function lookAlong(direction) {
  move(() => {
    [eye, forward] = [plus(target(), direction, -distance), direction];
    parallelDistance = Math.max(distance, parallelDistance ?? 0);
  });
}

/** @param {number} degrees */
export function setFieldOfView(degrees) {
  move(() => ([fov, parallelDistance] = [degrees * DEGREE, null]));
}

/**
 * Returns the vertical field of view of a pinhole, in radians.
 * @param {Pose} pose
 */
export const fieldOfViewOf = (pose) => 2 * Math.atan(pose.size[1] / 2 / pose.focal[1]);

/** @type {(pose: Pose, ahead?: number) => void} */
export function takePose(pose, ahead = distance) {
  [, , forward, eye] = pose.matrix;
  [distance, parallelDistance] = [ahead, null];
  if (pose.isPinhole) fov = fieldOfViewOf(pose);
}

/**
 * Circles what is as far ahead as `point`, and shows the same.
 * @param {Vector} point
 */
export function circleAt(point) {
  distance = length(minus(point, eye));
}

/**
 * A move starts from the scene's camera, if that was looked through.
 * @param {() => void} change
 */
export function move(change) {
  if (state.through !== null && state.frame) takePose(state.frame.camera);
  ++glides;
  change();
  update({ through: null });
}

/**
 * In radians, to the right and up.
 * @type {(across: number, rise: number) => void}
 */
export function turn(across, rise) {
  move(() => {
    const [center, up] = [target(), unit(state.scene.up)];
    const pitch = Math.asin(clamp(dot(forward, up), -1, 1));
    forward = turned(turnAbout(axes().right, clamp(pitch + rise, -STEEPEST, STEEPEST) - pitch), forward);
    forward = unit(turned(turnAbout(up, -across), forward));
    parallelDistance = null;
    if (!state.flies) eye = plus(center, forward, -distance);
  });
}

/**
 * In heights of the picture at the point that it circles.
 * @type {(across: number, rise: number, ahead?: number) => void}
 */
export function shift(across, rise, ahead = 0) {
  move(() => {
    const { right, up } = axes();
    eye = plus(eye, plus(plus(times(right, across), up, rise), forward, ahead), span());
  });
}

/**
 * A factor under 1 goes nearer.
 * @param {number} factor
 */
export function zoom(factor) {
  move(() => {
    const next = clamp(distance * factor, 1e-9, 1e12);
    eye = plus(eye, forward, distance - next);
    if (!state.flies || parallelDistance !== null) distance = next;
  });
}

/**
 * Glides until it circles `point`, from where a ball of that radius fills the view, or else from somewhat nearer.
 * @type {(point: Vector, radius?: number) => void}
 */
export function focus(point, radius) {
  move(() => {});
  const [from, before, start] = [target(), distance, performance.now()];
  const after = radius ? radius / Math.sin(fov / 2) : 0.7 * length(minus(point, eye));
  const step = (/** @type {number} */ glide) => {
    if (glide !== glides) return;
    const share = Math.min(1, (performance.now() - start) / GLIDE_MILLISECONDS);
    const eased = share * (2 - share);
    move(() => {
      distance = before + (after - before) * eased;
      eye = plus(mix(from, point, eased), forward, -distance);
    });
    if (share < 1) requestAnimationFrame(step.bind(null, glides));
  };
  step(glides);
}
