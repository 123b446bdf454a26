// The controls of the inspector. Each shows a value of the scene, and says how to change it.
import { html } from './dom.mjs';
import { patch, startGesture } from './edits.mjs';
import { clamp } from './maths.mjs';

/** @import { Operation } from './edits.mjs' */
/** @import { Vector } from './maths.mjs' */
/** @typedef {{type: string, min?: string, max?: string, step?: string, ariaLabel?: string}} Properties */
/** @typedef {(properties: Properties, operations: (value: string) => Operation[]) => HTMLInputElement} MakeInput */
/** @typedef {{element: HTMLElement, refresh?: () => void}} Field */

/**
 * @template Value
 * @typedef {{read: () => Value, write: (value: Value) => Operation[]}} Binding
 */

/**
 * What is being typed stays.
 * @type {(input: HTMLInputElement, value: string) => void}
 */
function show(input, value) {
  if (!input.dataset.isBusy) input.value = value;
}

/**
 * @type {MakeInput}
 */
function typed(properties, operations) {
  const input = html('input', properties);
  input.oninput = () => {
    input.dataset.isBusy = 'yes';
  };
  input.onblur = () => delete input.dataset.isBusy;
  input.onchange = () => {
    const { value } = input; // a refresh may come before its turn
    delete input.dataset.isBusy;
    patch(() => operations(value));
  };
  return input;
}

/**
 * Changes the scene as it is dragged.
 * @type {MakeInput}
 */
function dragged(properties, operations) {
  const input = html('input', properties);
  /** @type {ReturnType<typeof startGesture> | null} */
  let send = null;
  input.oninput = () => {
    input.dataset.isBusy = 'yes';
    (send ??= startGesture())(operations(input.value));
  };
  input.onchange = () => {
    delete input.dataset.isBusy;
    send = null;
  };
  return input;
}

/** @type {(name: string, input: HTMLInputElement, text: () => string) => Field} */
const labelled = (name, input, text) => ({
  element: html('label', {}, name, input),
  refresh: () => show(input, text()),
});

/** @type {(name: string, binding: Binding<string>) => Field} */
export const textField = (name, { read, write }) =>
  labelled(
    name,
    typed({ type: 'text' }, (value) => write(value)),
    read,
  );

/** @type {(name: string, highest: number, step: number, binding: Binding<number>) => Field} */
export function sliderField(name, highest, step, { read, write }) {
  const input = dragged({ type: 'range', min: '0', max: String(highest), step: String(step) }, (value) =>
    write(Number(value)),
  );
  const output = html('output');
  const field = labelled(name, input, () => (output.value = String(Number(read().toFixed(2)))));
  field.element.append(output);
  return field;
}

/** @type {(name: string, binding: Binding<Vector>) => Field} */
export function colorField(name, { read, write }) {
  const input = dragged({ type: 'color' }, (value) =>
    write([1, 3, 5].map((at) => parseInt(value.slice(at, at + 2), 16) / 255)),
  );
  const digits = (/** @type {number} */ value) =>
    Math.round(255 * clamp(value, 0, 1))
      .toString(16)
      .padStart(2, '0');
  return labelled(name, input, () => `#${read().map(digits).join('')}`);
}

/** @type {(name: string, binding: Binding<Vector>) => Field} */
export function vectorField(name, { read, write }) {
  const inputs = ['X', 'Y', 'Z'].map((letter, axis) =>
    typed({ type: 'number', step: 'any', ariaLabel: `${name} ${letter}` }, (value) =>
      value === '' ? [] : write(read().map((own, i) => (i === axis ? Number(value) : own))),
    ),
  );
  const rounded = (/** @type {number} */ value) =>
    Number(Math.abs(value) < 0.1 ? Number(value.toFixed(9)).toPrecision(3) : value.toFixed(3));
  return {
    element: html('div', { className: 'field' }, name, ...inputs),
    refresh: () => read().forEach((value, axis) => show(inputs[axis], String(rounded(value)))),
  };
}

/** @type {(text: string) => Field} */
export const note = (text) => ({ element: html('p', {}, text) });

/** @type {(actions: Record<string, () => unknown>) => Field} */
export const buttons = (actions) => ({
  element: html(
    'div',
    { className: 'buttons' },
    ...Object.entries(actions).map(([name, onclick]) => html('button', { onclick }, name)),
  ),
});
