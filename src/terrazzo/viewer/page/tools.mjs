// What each tool adds to the viewport: a hint, a bar of options, and what clicks, drags and Delete then do.
import { bendTool } from './bending.mjs';
import { cropTool } from './cropping.mjs';
import { part } from './dom.mjs';
import { levelTool, measureTool } from './measuring.mjs';
import { selectTool } from './selecting.mjs';
import { state, update, watch } from './state.mjs';

/** @import { Field } from './fields.mjs' */
/** @import { Vector } from './maths.mjs' */
/** @import { Picked } from './types.mjs' */

/** @typedef {{place: Vector, picked: Picked, pickAgain: () => Promise<Picked>, event: MouseEvent}} Click */
/** @typedef {{move: (place: Vector) => void, end: () => unknown}} Stroke */

/**
 * @typedef {object} Tool
 * @property {() => void} [start] Is called when the tool is chosen.
 * @property {() => string} [hint]
 * @property {() => Field[]} [options] Is called once each time that the tool is chosen.
 * @property {(click: Click) => unknown} [click] Takes the place of selecting an object.
 * @property {() => boolean} [draws] Whether a drag is a stroke, and does not orbit.
 * @property {(place: Vector, event: MouseEvent) => Stroke} [stroke]
 * @property {() => boolean} [dabs] Whether a click acts as a stroke does.
 * @property {(place: Vector) => void} [hover]
 * @property {(lens: import('./lens.mjs').Lens) => SVGElement[]} [marks] What it draws over the picture.
 * @property {() => unknown} [remove] Takes the place of removing the selected object.
 */

/** @type {Record<string, Tool>} */
const TOOLS = { bend: bendTool, select: selectTool, crop: cropTool, level: levelTool, measure: measureTool };

/** @type {() => Tool} */
export const activeTool = () => TOOLS[state.tool] ?? {};

/** @type {Field[]} */
let options = [];

function refresh() {
  for (const field of options) field.refresh?.();
  part('viewport').classList.toggle('draws', Boolean(activeTool().draws?.()));
  const lacksGizmo = state.selected && state.frame && !state.frame.camera.isLinear;
  const hint = lacksGizmo ? 'This lens has no gizmo. Move the view to get one.' : (activeTool().hint?.() ?? '');
  if (part('hint').textContent !== hint) Object.assign(part('hint'), { hidden: !hint, textContent: hint });
}

function choose() {
  options = activeTool().options?.() ?? [];
  part('options').replaceChildren(...options.map(({ element }) => element));
  update({ points: [], sketch: null });
  activeTool().start?.();
}

export function startTools() {
  watch(['tool'], choose);
  watch(['frame', 'scene', 'points', 'selectsBy'], refresh);
  addEventListener('stale', refresh);
}
