// Mouse, pen and touch in the viewport.
import { focus, shift, turn, zoom } from './camera.mjs';
import { part } from './dom.mjs';
import { picker } from './frames.mjs';
import { length, minus, mix } from './maths.mjs';
import { tellError } from './notices.mjs';
import { grab } from './overlay.mjs';
import { select, state, update } from './state.mjs';
import { activeTool } from './tools.mjs';

/** @import { Vector } from './maths.mjs' */

const CLICK_PIXELS = 5;
const DOUBLE_CLICK_PIXELS = 24;
const DOUBLE_CLICK_MILLISECONDS = 400;
const RADIANS_A_PIXEL = 0.006;

const viewport = part('viewport');

/**
 * Where each pointer that is down was last.
 * @type {Map<number, Vector>}
 */
const pointers = new Map();
/** @type {{start: Vector, isClick: boolean, pans: boolean, drag: ReturnType<typeof grab>, stroke?: import('./tools.mjs').Stroke}} */
let press = { start: [0, 0], isClick: false, pans: false, drag: null };
let lastClick = { place: [0, 0], time: -Infinity };

/** @param {MouseEvent} event */
function placeOf(event) {
  const { left, top } = viewport.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

/** @param {Vector} pixels */
function pan([x, y]) {
  shift(-x / viewport.clientHeight, y / viewport.clientHeight);
}

/** @type {(place: Vector, event: MouseEvent) => Promise<void>} */
async function click(place, event) {
  const [time, tool] = [event.timeStamp, activeTool()];
  const isSecond =
    time - lastClick.time < DOUBLE_CLICK_MILLISECONDS && length(minus(place, lastClick.place)) < DOUBLE_CLICK_PIXELS;
  if (state.status.training?.ending) return;
  lastClick = { place, time: isSecond ? -Infinity : time };
  const pickAgain = picker(place);
  const picked = await pickAgain();
  // Quick dabs of a brush are no double click.
  if (isSecond && !tool.dabs?.()) return picked.point && focus(picked.point);
  if (!state.scene.editing) return;
  if (tool.click) await tool.click({ place, picked, pickAgain, event });
  else select(picked.path ?? null);
}

/** @param {PointerEvent} event */
function onDown(event) {
  viewport.focus(); // so that a field hands in what was typed before anything is grabbed
  const start = placeOf(event);
  const isFirst = pointers.size === 0 && event.button === 0;
  const draws = Boolean(activeTool().draws?.());
  // A second finger ends a stroke, and nothing comes of it.
  if (press.stroke) update({ sketch: null });
  press = {
    start,
    isClick: isFirst,
    pans: event.shiftKey || (draws ? event.button === 1 || pointers.size > 0 : event.button !== 0),
    drag: isFirst ? grab(event.target, start) : null,
    stroke: isFirst && draws ? activeTool().stroke?.(start, event) : undefined,
  };
  pointers.set(event.pointerId, start);
  viewport.setPointerCapture(event.pointerId);
}

/** @param {PointerEvent} event */
function onMove(event) {
  const [before, place] = [pointers.get(event.pointerId), placeOf(event)];
  if (pointers.size === 0) activeTool().hover?.(place);
  if (!before || (press.isClick && length(minus(place, press.start)) < CLICK_PIXELS)) return;
  press.isClick = false;
  pointers.set(event.pointerId, place);
  const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
  const [x, y] = minus(place, before);
  if (other) {
    pan(minus(mix(place, other, 0.5), mix(before, other, 0.5)));
    zoom((length(minus(before, other)) + 1) / (length(minus(place, other)) + 1));
  } else if (press.drag) {
    press.drag(place, event.shiftKey);
  } else if (press.stroke) {
    press.stroke.move(place);
  } else if (press.pans) {
    pan([x, y]);
  } else {
    const pace = state.flies ? RADIANS_A_PIXEL / 3 : RADIANS_A_PIXEL;
    turn(pace * x, -pace * y);
  }
}

/** @param {PointerEvent} event */
function onUp(event) {
  if (!pointers.delete(event.pointerId)) return;
  const { isClick, drag, stroke, start } = press;
  Object.assign(press, { isClick: false, stroke: undefined });
  if (stroke) update({ sketch: null });
  if (event.type !== 'pointerup' || drag) return;
  if (isClick) click(start, event).catch(tellError);
  else stroke?.end();
}

/** @param {WheelEvent} event */
function onWheel(event) {
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
  zoom(Math.exp(pixels * (event.ctrlKey ? 0.008 : 0.0012))); // a touchpad's pinch comes with Ctrl
}

export function startPointer() {
  viewport.addEventListener('pointerdown', onDown);
  viewport.addEventListener('pointermove', onMove);
  viewport.addEventListener('pointerup', onUp);
  viewport.addEventListener('pointercancel', onUp);
  viewport.addEventListener('pointerleave', () => state.sketch && update({ sketch: null }));
  viewport.addEventListener('wheel', onWheel, { passive: false });
  viewport.addEventListener('contextmenu', (event) => event.preventDefault());
}
