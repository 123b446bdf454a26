// The keyboard. Most keys press a button of the page.
import { shift, turn, zoom } from './camera.mjs';
import { part } from './dom.mjs';
import { remove, toggleVisible } from './edits.mjs';
import { deleteSelected, invertSelection, selectAll, selectNone, selectedCount } from './selecting.mjs';
import { select, state, update } from './state.mjs';
import { activeTool } from './tools.mjs';
import { focusSelection } from './views.mjs';

/**
 * By their place on the keyboard. Each is given seconds.
 * @type {Record<string, (step: number) => void>}
 */
const HELD = {
  KeyW: (step) => shift(0, 0, step),
  KeyS: (step) => shift(0, 0, -step),
  KeyA: (step) => shift(-step, 0),
  KeyD: (step) => shift(step, 0),
  KeyE: (step) => shift(0, step),
  KeyQ: (step) => shift(0, -step),
  ArrowLeft: (step) => turn(-1.5 * step, 0),
  ArrowRight: (step) => turn(1.5 * step, 0),
  ArrowUp: (step) => turn(0, 1.5 * step),
  ArrowDown: (step) => turn(0, -1.5 * step),
};

/** @type {(selector: string) => () => void} */
const pressing = (selector) => () => {
  const button = document.querySelector(selector);
  if (button instanceof HTMLElement && button.offsetParent) button.click();
};

function removeSelected() {
  const removeByTool = activeTool().remove;
  if (state.detail) state.detail.remove();
  else if (removeByTool) removeByTool();
  else if (selectedCount() > 0) deleteSelected();
  else if (state.selected) remove(state.selected);
}

function deselect() {
  if (state.detail) update({ detail: null });
  else if (state.points.length > 0) update({ points: [] });
  else if (selectedCount() > 0) selectNone();
  else select(null);
}

/** @type {Record<string, () => unknown>} */
const PRESSED = {
  1: pressing('[data-tool=move]'),
  2: pressing('[data-tool=turn]'),
  3: pressing('[data-tool=scale]'),
  4: pressing('[data-tool=bend]'),
  5: pressing('[data-tool=select]'),
  6: pressing('[data-tool=crop]'),
  7: pressing('[data-tool=level]'),
  8: pressing('[data-tool=measure]'),
  g: pressing('#grid'),
  c: pressing('#fly'),
  k: pressing('#add-key'),
  ' ': pressing('#play'),
  home: pressing('#home'),
  'ctrl+z': pressing('#undo'),
  'ctrl+shift+z': pressing('#redo'),
  'ctrl+y': pressing('#redo'),
  'ctrl+s': pressing('#save'),
  'ctrl+a': () => state.tool === 'select' && selectAll(),
  'ctrl+i': () => state.tool === 'select' && invertSelection(),
  '+': () => zoom(0.8),
  '=': () => zoom(0.8),
  '-': () => zoom(1.25),
  f: focusSelection,
  h: () => state.selected && toggleVisible(state.selected),
  delete: removeSelected,
  backspace: removeSelected,
  escape: deselect,
};

const REPEATING = ['+', '=', '-', 'ctrl+z', 'ctrl+shift+z', 'ctrl+y'];

/** @type {Set<string>} */
const held = new Set();
let isFast = false;
let isTicking = false;
let isPointing = false; // the focus is where a click left it, and not where Tab did

/** @param {number} before */
function tick(before) {
  const now = performance.now();
  for (const code of held) HELD[code]((Math.min(now - before, 100) / 1000) * (isFast ? 4 : 1));
  isTicking = held.size > 0;
  if (isTicking) requestAnimationFrame(() => tick(now));
}

/**
 * A text field keeps all keys. Any other control keeps those that work it, unless it was only clicked.
 * @type {(target: EventTarget | null, name: string) => boolean}
 */
function takesKey(target, name) {
  if (name === 'ctrl+s' || !(target instanceof Element)) return false;
  if (target.matches('input[type=text], input[type=number], dialog, dialog *')) return true;
  if (isPointing) return false;
  if (name === ' ') return target.matches('button, summary, select, input:not([type=range])');
  return /^(arrow|home)/.test(name) && target.matches('select, input[type=range]');
}

/** @param {KeyboardEvent} event */
function onKeyDown(event) {
  isFast = event.shiftKey;
  const withControl = event.ctrlKey || event.metaKey;
  const name = (withControl ? `ctrl+${event.shiftKey ? 'shift+' : ''}` : '') + event.key.toLowerCase();
  if (name === 'tab') isPointing = false;
  if (event.altKey || takesKey(event.target, name)) return;
  if (!withControl && event.code in HELD) {
    held.add(event.code);
    if (!isTicking) tick(performance.now() - 16);
  } else if (name in PRESSED) {
    if (name === 'ctrl+s' && event.target instanceof HTMLInputElement) event.target.blur(); // which takes its value
    if (!event.repeat || REPEATING.includes(name)) PRESSED[name]();
  } else {
    return;
  }
  event.preventDefault();
  if (isPointing) part('viewport').focus(); // or a button would take the release of Space
}

export function startKeys() {
  addEventListener('keydown', onKeyDown);
  addEventListener('keyup', (event) => {
    isFast = event.shiftKey;
    held.delete(event.code);
  });
  addEventListener('pointerdown', () => (isPointing = true), { capture: true });
  addEventListener('blur', () => held.clear());
}
