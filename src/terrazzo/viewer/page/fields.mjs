// The controls of the inspector. Each shows a value of the scene, and says how to change it.
import { html, icon, part } from './dom.mjs';
import { afterEdits, patch, startGesture } from './edits.mjs';
import { clamp } from './maths.mjs';
import { tell } from './notices.mjs';
import { metersOfText, shortNumber } from './numbers.mjs';

/** @import { Operation } from './edits.mjs' */
/** @import { Vector } from './maths.mjs' */
/** @typedef {{type: string, min?: string, max?: string, step?: string, ariaLabel?: string}} Properties */
/** @typedef {(properties: Properties, operations: (value: string) => Operation[]) => HTMLInputElement} MakeInput */
/** @typedef {{element: HTMLElement, refresh?: () => void}} Field */

/**
 * @template Value
 * @typedef {{read: () => Value, write: (value: Value) => Operation[]}} Binding
 */

let isLinked = true;

/** @type {(old: Vector, axis: number, value: number) => Vector} */
const withValue = (old, axis, value) => old.map((own, i) => (i === axis ? value : own));

/**
 * What is being typed stays.
 * @type {(input: HTMLInputElement, value: string) => void}
 */
function show(input, value) {
  if (!input.dataset.isBusy && input.value !== value) input.value = value;
}

/**
 * Has every field show what the scene holds, also when an edit changed nothing or failed.
 * @param {HTMLElement} control
 */
function release(control) {
  delete control.dataset.isBusy;
  afterEdits().then(() => dispatchEvent(new Event('stale')));
}

/**
 * Escape drops what was typed.
 * @type {MakeInput}
 */
function typed(properties, operations) {
  const input = html('input', properties);
  input.oninput = () => {
    input.dataset.isBusy = 'yes';
  };
  input.onblur = () => release(input);
  input.onchange = () => {
    const { value } = input; // a refresh may come before its turn
    if (input.dataset.isBusy) patch(() => operations(value));
    release(input);
  };
  input.onkeydown = ({ key }) => {
    if (key !== 'Escape') return;
    release(input);
    part('viewport').focus();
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
  // A drag that ends where it began fires no change.
  for (const end of ['change', 'pointerup', 'blur']) {
    input.addEventListener(end, () => {
      send = null;
      release(input);
    });
  }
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
  return labelled(name, input, () => hexOfColor(read()));
}

/** @type {(color: Vector) => string} */
export const hexOfColor = (color) =>
  `#${color
    .map((value) =>
      Math.round(255 * clamp(value, 0, 1))
        .toString(16)
        .padStart(2, '0'),
    )
    .join('')}`;

/**
 * For a length in meters, which may be typed with a unit. It is empty while the value is NaN.
 * @type {(name: string, binding: Binding<number>) => Field}
 */
export function metersField(name, { read, write }) {
  const input = typed({ type: 'text' }, (text) => {
    if (metersOfText(text) > 0) return write(metersOfText(text));
    if (text.trim()) tell(`${name}: type a length above 0, such as 0.12 or 12 cm.`);
    return [];
  });
  input.addEventListener('keyup', ({ key }) => key === 'Enter' && part('viewport').focus());
  return labelled(name, input, () => (Number.isNaN(read()) ? '' : shortNumber(read())));
}

/**
 * `changed` gives the whole vector when one value is typed.
 * @type {(name: string, binding: Binding<Vector>, changed?: (old: Vector, axis: number, value: number) => Vector) => Field}
 */
export function vectorField(name, { read, write }, changed = withValue) {
  const inputs = ['X', 'Y', 'Z'].map((letter, axis) =>
    typed({ type: 'number', step: 'any', ariaLabel: `${name} ${letter}` }, (value) =>
      value === '' ? [] : write(changed(read(), axis, Number(value))),
    ),
  );
  return {
    element: html('div', { className: 'field' }, html('span', {}, name), ...inputs),
    refresh: () =>
      read().forEach((value, axis) => {
        show(inputs[axis], shortNumber(value));
        inputs[axis].title = String(value);
      }),
  };
}

/**
 * While its values are linked, typing one keeps their proportions.
 * @type {(name: string, binding: Binding<Vector>) => Field}
 */
export function scaleField(name, binding) {
  const field = vectorField(name, binding, (old, axis, value) =>
    isLinked ? old.map((own) => (old[axis] === 0 ? value : (own / old[axis]) * value)) : withValue(old, axis, value),
  );
  const label = 'Keep the proportions';
  const link = html('button', { title: label, ariaLabel: label, ariaPressed: String(isLinked) }, icon('link'));
  link.onclick = () => (link.ariaPressed = String((isLinked = !isLinked)));
  field.element.firstElementChild?.append(link);
  return field;
}

/**
 * The value is an index among the choices.
 * @type {(name: string, choices: string[], binding: Binding<number>) => Field}
 */
export function choiceField(name, choices, { read, write }) {
  const list = html('select', { ariaLabel: name }, ...choices.map((choice) => html('option', {}, choice)));
  list.onchange = () => {
    const index = list.selectedIndex;
    patch(() => write(index));
    release(list);
  };
  return { element: html('label', {}, name, list), refresh: () => (list.selectedIndex = read()) };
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
