// The free camera: upright, and some distance from the point that it circles.
import {
  DEGREE,
  anyPerpendicular,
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

const target = () => plus(eye, forward, distance);

function axes() {
  const side = cross(forward, unit(state.scene.up));
  const right = length(side) > 1e-6 ? unit(side) : anyPerpendicular(forward);
  return { right, up: cross(right, forward) };
}

/** As a camera of a scene file has it. */
export function freeView() {
  const { right, up } = axes();
  return { translation: eye, rotation: turnOfAxes([right, up, times(forward, -1)]), fov: fov / DEGREE };
}

/** All that is needed to come back to this view. */
export const bookmark = () => ({ eye, forward, distance, fov });

/** @param {ReturnType<typeof bookmark>} view */
export function goBackTo(view) {
  ({ eye, forward, distance, fov } = view);
}

/** @type {(pose: Pose, ahead?: number) => void} */
export function takePose(pose, ahead = distance) {
  [, , forward, eye] = pose.matrix;
  distance = ahead;
  if (pose.isPinhole) fov = 2 * Math.atan(pose.size[1] / 2 / pose.focal[1]);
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
    eye = plus(eye, plus(plus(times(right, across), up, rise), forward, ahead), 2 * distance * Math.tan(fov / 2));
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
    if (!state.flies) distance = next;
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
