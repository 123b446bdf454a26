// The settings of the selected object, or of the scene.
import { withoutHandles } from './bending.mjs';
import { part } from './dom.mjs';
import { change, duplicate, remove, renaming, setting } from './edits.mjs';
import { buttons, colorField, note, sliderField, textField, vectorField } from './fields.mjs';
import {
  NO_TURN,
  anglesOfTurn,
  anyPerpendicular,
  cross,
  dot,
  length,
  mapDirection,
  turnOfAngles,
  unit,
} from './maths.mjs';
import { scaleOf, turnedAbout } from './placement.mjs';
import { objectAt, state, watch } from './state.mjs';
import { focusSelection } from './views.mjs';

/** @import { Binding, Field } from './fields.mjs' */
/** @import { Path, SceneObject } from './types.mjs' */
/** @typedef {(value: any) => any} Convert */

/** @type {Field[]} */
let fields = [];
let builtFor = '';

/**
 * Turns the up of its file to that of the scene.
 * @param {Path} path
 */
function standUpright(path) {
  const placed = state.frame?.selected;
  if (!placed?.up) return;
  const [own, up] = [unit(mapDirection(placed.world, placed.up)), unit(state.scene.up)];
  const axis = cross(own, up);
  const angle = Math.atan2(length(axis), dot(own, up));
  change(path, (object) => turnedAbout(object, placed, length(axis) > 1e-9 ? axis : anyPerpendicular(up), angle));
}

/** @type {(path: Path, object: SceneObject) => Field[]} */
function objectFields(path, { file, matrix, keyframes, deform, children }) {
  /**
   * @type {(key: keyof SceneObject, usual: unknown, shown?: Convert, stored?: Convert) => Binding<any>}
   */
  const bind = (key, usual, shown = (value) => value, stored = (value) => value) => ({
    read: () => shown(objectAt(path)?.[key] ?? usual),
    write: (value) => setting(path, { [key]: stored(value) }),
  });
  const placement = [
    vectorField('Position', bind('translation', [0, 0, 0])),
    vectorField('Rotation', bind('rotation', NO_TURN, anglesOfTurn, turnOfAngles)),
    vectorField('Scale', bind('scale', 1, scaleOf)),
  ];
  const look = [
    sliderField('Opacity', 1, 0.01, bind('opacity', 1)),
    colorField('Tint', bind('tint', [1, 1, 1])),
    sliderField('Splat size', 3, 0.01, bind('splat_scale', 1)),
    sliderField('Splat alpha', 3, 0.01, bind('opacity_scale', 1)),
    sliderField('SH order', 3, 1, bind('sh_order', 3)),
  ];
  return [
    textField('Name', { ...bind('name', ''), write: (name) => renaming(path, name) }),
    ...(matrix ? [note('A matrix places it; use the gizmo.')] : placement),
    ...(file || children ? look : []),
    ...(keyframes
      ? [note(`Keyframes take the place of its ${Object.keys(keyframes).join(', ').replaceAll('_', ' ')}.`)]
      : []),
    ...(file ? [note(file.split('/').slice(-2).join('/'))] : []),
    buttons({
      Focus: focusSelection,
      ...(file && { Upright: () => standUpright(path) }),
      Copy: () => duplicate(path),
      Remove: () => remove(path),
      ...(deform?.handles && {
        'Clear handles': () => change(path, withoutHandles),
      }),
    }),
  ];
}

function sceneFields() {
  const read = () => state.scene.editing?.document.background ?? [0, 0, 0];
  return [colorField('Background', { read, write: (value) => [{ op: 'add', path: '/background', value }] })];
}

// The controls are built anew only if others are needed, so that one in use keeps its focus.
function draw() {
  const [path, object] = [state.selected, objectAt(state.selected)];
  const shape = JSON.stringify([
    path,
    object?.file,
    !object?.matrix,
    !object?.deform?.handles,
    Object.keys(object?.keyframes ?? {}),
  ]);
  if (shape !== builtFor) {
    builtFor = shape;
    if (part('inspector').contains(document.activeElement)) part('viewport').focus();
    fields = path && object ? objectFields(path, object) : sceneFields();
    part('inspector-title').textContent = object ? 'Selection' : 'Scene';
    part('inspector').replaceChildren(...fields.map(({ element }) => element));
  }
  for (const field of fields) field.refresh?.();
}

export function startInspector() {
  watch(['scene', 'selected'], draw);
}
