// The settings of the whole scene, which the inspector shows while nothing is selected.
import { choiceField, colorField, metersField } from './fields.mjs';
import { AXES, dot, times, unit } from './maths.mjs';
import { state } from './state.mjs';

/** @import { Field } from './fields.mjs' */

/** @type {(key: string, value: unknown) => import('./edits.mjs').Operation[]} */
export const storing = (key, value) => [{ op: 'add', path: `/${key}`, value }];

/** @returns {Field} */
function upField() {
  const ups = AXES.flatMap((axis) => [axis, times(axis, -1)]);
  const names = [...'XYZ'].flatMap((letter) => [`+${letter}`, `−${letter}`]);
  const indexOf = () => ups.findIndex((up) => dot(up, unit(state.scene.up)) > 1 - 1e-12);
  const field = choiceField('Up', [...names, 'Slanted'], {
    read: () => (indexOf() < 0 ? ups.length : indexOf()),
    write: (index) => storing('up', ups[index]),
  });
  field.element.querySelector('option:last-child')?.setAttribute('disabled', '');
  return field;
}

/** @returns {Field[]} */
export function sceneFields() {
  const read = () => state.scene.editing?.document.background ?? [0, 0, 0];
  const unitField = metersField('Unit in m', {
    read: () => state.scene.editing?.document.meters_per_unit ?? NaN,
    write: (meters) => storing('meters_per_unit', meters),
  });
  return [upField(), unitField, colorField('Background', { read, write: (value) => storing('background', value) })];
}
