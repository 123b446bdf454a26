// The keys that move, turn or scale an object. Its keyframes go along, so a whole animation can be placed.
import {
  AXES,
  NO_TURN,
  determinant,
  mapDirection,
  mapPoint,
  minus,
  mix,
  plus,
  turnAbout,
  turnAfter,
  turned,
  unit,
  unmapDirection,
  unmapPoint,
} from './maths.mjs';

/** @import { Vector } from './maths.mjs' */
/** @import { Placed, SceneObject } from './types.mjs' */
/** @typedef {(value: Vector) => Vector} Change */

/** @type {(scale?: Vector | number) => Vector} */
export const scaleOf = (scale = 1) => (Array.isArray(scale) ? scale : [scale, scale, scale]);

/**
 * In the object's frame.
 * @type {(placed: Placed) => Vector}
 */
const middleOf = ({ box }) => (box ? mix(box[0], box[1], 0.5) : [0, 0, 0]);

/**
 * What it turns and scales about, in the world.
 * @type {(placed: Placed) => Vector}
 */
export const pivotOf = (placed) => mapPoint(placed.world, middleOf(placed));

/** @type {(object: SceneObject, changes: {translation: Change, rotation?: Change, scale?: Change}) => SceneObject} */
function withEach(object, changes) {
  const rest = {
    translation: object.translation ?? [0, 0, 0],
    rotation: unit(object.rotation ?? NO_TURN),
    scale: scaleOf(object.scale),
  };
  /** @type {SceneObject} */
  const result = object.keyframes ? { keyframes: { ...object.keyframes } } : {};
  for (const key of /** @type {const} */ (['translation', 'rotation', 'scale'])) {
    const [change, track] = [changes[key], result.keyframes?.[key]];
    if (!change) continue;
    result[key] = change(rest[key]);
    if (track && result.keyframes)
      result.keyframes[key] = { ...track, values: track.values.map((value) => change(scaleOf(value))) };
  }
  return result;
}

/** @type {(rows: number[][], axis: (value: Vector, index: number) => Vector, origin: Change) => SceneObject} */
function withColumns(rows, axis, origin) {
  const columns = [0, 1, 2, 3].map((column) => AXES.map((_, row) => rows[row][column]));
  const changed = [...columns.slice(0, 3).map(axis), origin(columns[3])];
  return { matrix: [...AXES.map((_, row) => changed.map((column) => column[row])), rows[3]] };
}

/**
 * By an offset in the world.
 * @type {(object: SceneObject, placed: Placed, offset: Vector) => SceneObject}
 */
export function moved(object, placed, offset) {
  /** @type {Change} */
  const translation = (value) => plus(value, unmapDirection(placed.parent, offset));
  return object.matrix ? withColumns(object.matrix, (axis) => axis, translation) : withEach(object, { translation });
}

/**
 * About an axis of the world.
 * @type {(object: SceneObject, placed: Placed, axis: Vector, angle: number) => SceneObject}
 */
export function turnedAbout(object, placed, axis, angle) {
  const turn = turnAbout(unmapDirection(placed.parent, axis), angle * Math.sign(determinant(placed.parent)));
  const pivot = unmapPoint(placed.parent, pivotOf(placed));
  /** @type {Change} */
  const translation = (value) => plus(pivot, turned(turn, minus(value, pivot)));
  if (object.matrix) return withColumns(object.matrix, (column) => turned(turn, column), translation);
  return withEach(object, { translation, rotation: (value) => turnAfter(turn, value) });
}

/**
 * Along its own axes.
 * @type {(object: SceneObject, placed: Placed, factors: Vector) => SceneObject}
 */
export function scaled(object, placed, factors) {
  const lost = middleOf(placed).map((value, axis) => value * (1 - factors[axis]));
  /** @type {Change} */
  const translation = (value) => plus(value, unmapDirection(placed.parent, mapDirection(placed.world, lost)));
  if (object.matrix)
    return withColumns(object.matrix, (column, axis) => column.map((value) => value * factors[axis]), translation);
  return withEach(object, { translation, scale: (value) => value.map((own, axis) => own * factors[axis]) });
}
