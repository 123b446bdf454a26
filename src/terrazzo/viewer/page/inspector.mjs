// The settings of the selected object, or of the scene.
import { withoutHandles } from './bending.mjs';
import { part } from './dom.mjs';
import { change, duplicate, remove, renaming, setting } from './edits.mjs';
import { buttons, choiceField, colorField, note, scaleField, sliderField, textField, vectorField } from './fields.mjs';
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
import { clipsAt, objectAt, state, watch } from './state.mjs';
import { sceneFields } from './scene-fields.mjs';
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

/** @param {Path} path */
function turnOver(path) {
  const placed = state.frame?.selected;
  if (placed) change(path, (object) => turnedAbout(object, placed, anyPerpendicular(state.scene.up), Math.PI));
}

/**
 * The scene holds a quaternion, so the field remembers which angles were meant by it.
 * @type {(path: Path) => Binding<import('./maths.mjs').Vector>}
 */
function anglesOf(path) {
  let meant = [0, 0, 0];
  return {
    read: () => anglesOfTurn(objectAt(path)?.rotation ?? NO_TURN, meant),
    write: (angles) => setting(path, { rotation: turnOfAngles((meant = angles)) }),
  };
}

/** @type {(path: Path, object: SceneObject) => Field[]} */
function clipFields(path, { deform }) {
  const names = clipsAt(path);
  if (names.length === 0) return [];
  if (deform) return [note('Its clips do not play while it is bent.')];
  // A scene file knows a clip by its name, unless that is empty or an earlier clip's.
  const clips = [...names.map((name, index) => (name && names.indexOf(name) === index ? name : index)), false];
  const read = () => {
    const clip = objectAt(path)?.play?.clip ?? 0;
    return typeof clip === 'number' ? clip : clips.indexOf(clip);
  };
  /** @type {Binding<number>['write']} */
  const write = (index) =>
    setting(path, { play: { ...objectAt(path)?.play, clip: /** @type {string | number | false} */ (clips[index]) } });
  return [choiceField('Clip', [...names.map((name, i) => name || `Clip ${i + 1}`), 'Rest pose'], { read, write })];
}

/** @type {(path: Path, object: SceneObject) => Field[]} */
function objectFields(path, object) {
  const { file, matrix, keyframes, deform, children } = object;
  /** @type {(key: keyof SceneObject, usual: unknown, shown?: Convert) => Binding<any>} */
  const bind = (key, usual, shown = (value) => value) => ({
    read: () => shown(objectAt(path)?.[key] ?? usual),
    write: (value) => setting(path, { [key]: value }),
  });
  // A value that keyframes replace has no field, since that would show what does not hold.
  const unlessKeyed = (/** @type {Record<string, Field>} */ byKey) =>
    Object.entries(byKey).flatMap(([key, field]) => (keyframes?.[key] ? [] : field));
  const placement = unlessKeyed({
    translation: vectorField('Position', bind('translation', [0, 0, 0])),
    rotation: vectorField('Rotation', anglesOf(path)),
    scale: scaleField('Scale', bind('scale', 1, scaleOf)),
  });
  const look = unlessKeyed({
    opacity: sliderField('Opacity', 1, 0.01, bind('opacity', 1)),
    tint: colorField('Tint', bind('tint', [1, 1, 1])),
    splat_scale: sliderField('Splat size', 3, 0.01, bind('splat_scale', 1)),
    opacity_scale: sliderField('Splat alpha', 3, 0.01, bind('opacity_scale', 1)),
    sh_order: sliderField('SH order', 3, 1, bind('sh_order', 3)),
  });
  const unplaced = { translation: undefined, rotation: undefined, scale: undefined, matrix: undefined };
  return [
    textField('Name', { ...bind('name', ''), write: (name) => renaming(path, name) }),
    ...(matrix ? [note('A matrix places it; use the gizmo.')] : placement),
    ...clipFields(path, object),
    ...(file || children ? look : []),
    ...(keyframes
      ? [note(`Keyframes take the place of its ${Object.keys(keyframes).join(', ').replaceAll('_', ' ')}.`)]
      : []),
    ...(file ? [note(file.split('/').slice(-2).join('/'))] : []),
    buttons({
      Focus: focusSelection,
      ...(file && {
        Upright: () => standUpright(path),
        'Turn over': () => turnOver(path),
        Reset: () => change(path, () => unplaced),
      }),
      Copy: () => duplicate(path),
      Remove: () => remove(path),
      ...(state.detail?.kind && { [`Remove ${state.detail.kind}`]: () => state.detail?.remove() }),
      ...(deform?.handles && {
        'Clear handles': () => change(path, withoutHandles),
      }),
    }),
  ];
}

// The controls are built anew only if others are needed, so that one in use keeps its focus.
function draw() {
  const [path, object] = [state.selected, objectAt(state.selected)];
  const shape = JSON.stringify([
    path,
    object?.file,
    !object?.matrix,
    !object?.deform,
    !object?.deform?.handles,
    object && state.detail?.kind,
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
  watch(['scene', 'selected', 'detail'], draw);
  addEventListener('stale', draw);
}
