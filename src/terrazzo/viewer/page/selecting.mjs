// The tool that selects splats. The server holds the selection, so it is undone like any edit.
import { call } from './api.mjs';
import { html, part, svg } from './dom.mjs';
import { inTurn, startDrag } from './edits.mjs';
import { hexOfColor } from './fields.mjs';
import { frameRequest, picker } from './frames.mjs';
import { Lens } from './lens.mjs';
import { length, minus } from './maths.mjs';
import { tell } from './notices.mjs';
import { lengthText } from './numbers.mjs';
import { select, state, update } from './state.mjs';

/** @import { Field } from './fields.mjs' */
/** @import { Vector } from './maths.mjs' */
/** @import { Stroke } from './tools.mjs' */

const METHODS = {
  rectangle: 'Rectangle',
  lasso: 'Lasso',
  brush: 'Brush',
  sphere: 'Sphere',
  size: 'Size',
  opacity: 'Opacity',
  color: 'Colour',
};
const MODES = { replace: 'New', add: 'Add', subtract: 'Subtract', intersect: 'Intersect' };
const AREAS = ['rectangle', 'lasso', 'brush'];
const STROKE_HINT = matchMedia('(pointer: coarse)').matches
  ? 'Drag the axes to orbit.'
  : 'Shift adds, Ctrl subtracts, and a right-drag orbits.';
/** @type {Record<string, string>} */
const HINTS = {
  rectangle: `Drag over splats. ${STROKE_HINT}`,
  lasso: `Draw round splats. ${STROKE_HINT}`,
  brush: `Paint over splats. ${STROKE_HINT}`,
  sphere: `Drag outwards from a point on a surface. ${STROKE_HINT}`,
  size: 'Move the slider to select the splats that are larger.',
  opacity: 'Move the slider to select the splats that are fainter.',
  color: 'Click a colour in the picture.',
};
const POINT_SPACING = 3; // pixels along a stroke

/** The values of the sliders. That of `size` is in doublings of the usual splat's radius. */
const amounts = { brush: 24, size: 7, opacity: 0, color: 0.1 };
let mode = 'replace';
let isVisibleOnly = false;
/**
 * The methods that have been used. Their hints would only cover the picture.
 * @type {Set<string>}
 */
const hasSelected = new Set();
/** @type {Vector | null} */
let color = null;
/**
 * The selection by colour that its slider goes on with.
 * @type {ReturnType<typeof startDrag> | null}
 */
let colorDrag = null;

export const selectedCount = () => state.scene.editing?.selectedSplats ?? 0;

const smallestSelectedRadius = () => (state.scene.editing?.usualSplatRadius ?? 0) * 2 ** amounts.size;

/** @type {(event: MouseEvent) => string} */
const modeOf = (event) => (event.shiftKey ? 'add' : event.ctrlKey || event.metaKey ? 'subtract' : mode);

/** @type {(query: object, continues?: boolean) => Promise<import('./types.mjs').Description>} */
const send = (query, continues = false) => {
  hasSelected.add(state.selectsBy);
  return call('select', { mode, time: state.time, ...query, continues });
};

/** @type {(query: object) => Promise<boolean>} */
const selectSplats = (query) => inTurn(() => send(query), 'Not selected');

export const selectAll = () => selectSplats({ mode: 'replace' });
export const selectNone = () => selectSplats({ mode: 'subtract' });
export const invertSelection = () => selectSplats({ mode: 'toggle' });
export const deleteSelected = () => inTurn(() => call('delete'), 'Not deleted');

async function splitOffSelected() {
  if (!(await inTurn(() => call('split'), 'Not split off'))) return;
  update({ tool: 'move' });
  select(state.scene.splitOff ?? null);
}

/** @type {(area: object, event: MouseEvent) => Promise<boolean>} */
function selectArea(area, event) {
  const { clientWidth, clientHeight } = part('viewport');
  return selectSplats({ ...frameRequest([clientWidth, clientHeight]), ...area, isVisibleOnly, mode: modeOf(event) });
}

/** @type {(points: Vector[]) => string} */
const pathThrough = (points) => `M${points.join('L')}`;

/** @type {(center: Vector, radius: number) => SVGElement} */
const circle = ([cx, cy], r) => svg('circle', { class: 'marquee', cx, cy, r });

/** @type {(start: Vector, event: MouseEvent) => Stroke} */
function areaStroke(start, event) {
  const method = state.selectsBy;
  let points = [start];
  return {
    move(place) {
      if (method === 'rectangle') points = [start, [place[0], start[1]], place, [start[0], place[1]]];
      else if (length(minus(place, points[points.length - 1])) >= POINT_SPACING) points.push(place);
      const sketch =
        method === 'brush'
          ? svg('path', { class: 'paint', d: pathThrough(points), 'stroke-width': 2 * amounts.brush })
          : svg('path', { class: 'marquee', d: `${pathThrough(points)}Z` });
      update({ sketch });
    },
    end: () => selectArea(method === 'brush' ? { stroke: points, radius: amounts.brush } : { polygon: points }, event),
  };
}

/** @type {(start: Vector, event: MouseEvent) => Stroke} */
function sphereStroke(start, event) {
  const [pick, pose] = [picker(start), state.frame?.camera];
  let pixels = 0;
  return {
    move(place) {
      pixels = length(minus(place, start));
      update({ sketch: circle(start, pixels) });
    },
    end: () =>
      inTurn(async () => {
        const { point: center } = await pick();
        if (!center || !pose) return (tell('Start the sphere on a surface.'), state.scene);
        const radius = new Lens(pose, part('viewport')).lengthAt(pixels, center);
        return send({ sphere: { center, radius }, mode: modeOf(event) });
      }, 'Not selected'),
  };
}

/** @type {(label: string, names: Record<string, string>, value: string, take: (value: string) => void) => Field} */
function list(label, names, value, take) {
  const choices = Object.entries(names).map(([key, name]) => html('option', { value: key }, name));
  const element = html('select', { ariaLabel: label, title: label }, ...choices);
  element.value = value;
  element.onchange = () => take(element.value);
  return { element };
}

/**
 * A slider that shows for one method. It selects as it is dragged, if it has a query.
 * @param {keyof typeof amounts} method
 * @param {string} label
 * @param {Vector} range The lowest and the highest value, and the step.
 * @param {() => string} text
 * @param {() => object | null} [query]
 * @returns {Field}
 */
function slider(method, label, range, text, query) {
  const [min, max, step] = range.map(String);
  const input = html('input', { type: 'range', min, max, step, ariaLabel: label });
  const output = html('output');
  input.value = String(amounts[method]);
  /** @type {ReturnType<typeof startDrag> | null} */
  let drag = null;
  input.oninput = () => {
    amounts[method] = Number(input.value);
    output.value = text();
    const asked = query?.();
    if (!asked) return;
    // Moving it again refines the same selection, until anything else is done.
    drag = method === 'color' ? colorDrag : (drag ?? startDrag());
    drag?.((continues) => send(asked, continues));
  };
  const element = html('label', {}, label, input, output);
  const refresh = () => {
    element.hidden = state.selectsBy !== method;
    output.value = text();
    if (method === 'color' && color) input.style.accentColor = hexOfColor(color);
  };
  return { element, refresh };
}

/** @returns {Field} */
function visibleOnlyBox() {
  const input = html('input', { type: 'checkbox', checked: isVisibleOnly });
  input.onchange = () => (isVisibleOnly = input.checked);
  const element = html('label', { title: 'Leave out the splats that are behind a surface' }, input, 'Visible only');
  return { element, refresh: () => (element.hidden = !AREAS.includes(state.selectsBy)) };
}

/** @returns {Field} */
function actions() {
  /** @type {(name: string, title: string, onclick: () => unknown) => HTMLButtonElement} */
  const action = (name, title, onclick) => html('button', { title, onclick }, name);
  const always = [action('All', 'Ctrl+A', selectAll), action('Invert', 'Ctrl+I', invertSelection)];
  const onSelection = [
    action('None', 'Esc', selectNone),
    action('Delete', 'Delete or Backspace', deleteSelected),
    action('Split off', 'Make an object of the selected splats', splitOffSelected),
  ];
  return {
    element: html('div', {}, ...always, ...onSelection),
    refresh: () => onSelection.forEach((each) => (each.disabled = selectedCount() === 0)),
  };
}

const colorQuery = () => color && { color, tolerance: amounts.color };

/** @param {import('./tools.mjs').Click} click */
function clickToSelect({ place, picked, event }) {
  if (state.selectsBy === 'brush') return selectArea({ stroke: [place], radius: amounts.brush }, event);
  if (state.selectsBy !== 'color') return;
  if (!picked.color) return tell('There is nothing at that place.');
  color = picked.color;
  colorDrag = startDrag();
  colorDrag((continues) => send({ ...colorQuery(), mode: modeOf(event) }, continues));
}

/** @type {import('./tools.mjs').Tool} */
export const selectTool = {
  start: () => select(null),
  hint: () => (hasSelected.has(state.selectsBy) ? '' : HINTS[state.selectsBy]),
  options: () => [
    list('Select by', METHODS, state.selectsBy, (selectsBy) => update({ selectsBy, sketch: null })),
    list('Combine', MODES, mode, (value) => (mode = value)),
    slider('brush', 'Radius', [2, 150, 1], () => `${amounts.brush} px`),
    slider(
      'size',
      'Larger than',
      [-1, 7, 0.05],
      () => lengthText(2 * smallestSelectedRadius()),
      () => ({ largerThan: smallestSelectedRadius() }),
    ),
    slider(
      'opacity',
      'Fainter than',
      [0, 1, 0.005],
      () => amounts.opacity.toFixed(3),
      () => ({ fainterThan: amounts.opacity }),
    ),
    slider('color', 'Tolerance', [0, 0.6, 0.005], () => amounts.color.toFixed(3), colorQuery),
    visibleOnlyBox(),
    actions(),
  ],
  click: clickToSelect,
  draws: () => [...AREAS, 'sphere'].includes(state.selectsBy),
  stroke: (start, event) => (state.selectsBy === 'sphere' ? sphereStroke : areaStroke)(start, event),
  dabs: () => state.selectsBy === 'brush',
  hover: (place) => state.selectsBy === 'brush' && update({ sketch: circle(place, amounts.brush) }),
  remove: deleteSelected,
};
