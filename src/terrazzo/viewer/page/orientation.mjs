// What tells how the view stands: the axis widget, the front, top and side views, and the readout in the corner.
import { call } from './api.mjs';
import { gridSpacing, lookAlong, turn } from './camera.mjs';
import { button, byId, part, svg } from './dom.mjs';
import { AXES, length, minus, times, unit, unmapDirection } from './maths.mjs';
import { lengthText } from './numbers.mjs';
import { selectedCount } from './selecting.mjs';
import { state, watch } from './state.mjs';

const ARM = 30; // in the widget's own units, of which it is 84 across
const CLICK_PIXELS = 4;
const RADIANS_PER_PIXEL = 0.02;

const widget = byId('axes', SVGElement);

/** @type {number | null} */
let shownSplats = null;
let countedRevision = -1;
let isCounting = false;

function drawAxes() {
  const matrix = state.frame?.camera.matrix;
  if (!matrix) return;
  const ends = AXES.flatMap((axis, index) =>
    [1, -1].map((sign) => ({ index, sign, seen: times(unmapDirection(matrix, axis), sign * ARM) })),
  );
  const parts = ends
    .sort((a, b) => b.seen[2] - a.seen[2])
    .map(({ index, sign, seen: [x, y] }) => {
      const attributes = { class: `axis-${index}${sign < 0 ? ' negative' : ''}`, 'data-axis': sign * (index + 1) };
      const group = svg('g', attributes, svg('circle', { cx: x, cy: y, r: 9 }));
      if (sign > 0) group.append(svg('path', { d: `M0 0L${x} ${y}` }), svg('text', { x, y }, 'XYZ'[index]));
      return group;
    });
  widget.replaceChildren(...parts);
}

/**
 * A drag orbits, and a click on an axis looks from that side.
 * @param {PointerEvent} down
 */
function pressWidget(down) {
  const axis = down.target instanceof Element ? Number(down.target.closest('g')?.getAttribute('data-axis')) : 0;
  let [last, isClick] = [[down.clientX, down.clientY], true];
  widget.setPointerCapture(down.pointerId);
  widget.onpointermove = ({ clientX, clientY }) => {
    const [x, y] = minus([clientX, clientY], last);
    if (isClick && length([x, y]) < CLICK_PIXELS) return;
    [last, isClick] = [[clientX, clientY], false];
    turn(RADIANS_PER_PIXEL * x, -RADIANS_PER_PIXEL * y);
  };
  widget.onlostpointercapture = () => {
    widget.onpointermove = null;
    if (isClick && axis) lookAlong(times(AXES[Math.abs(axis) - 1], -Math.sign(axis)));
  };
}

function drawReadout() {
  const count = (/** @type {number} */ value) => value.toLocaleString('en');
  const parts = [
    shownSplats || (shownSplats === 0 && state.tool === 'select')
      ? `${count(shownSplats)} splat${shownSplats === 1 ? '' : 's'}`
      : '',
    selectedCount() > 0 ? `${count(selectedCount())} selected` : '',
    state.showsGrid ? `grid ${lengthText(gridSpacing())}` : '',
  ];
  const text = parts.filter(Boolean).join(' · ');
  if (part('readout').textContent !== text) part('readout').textContent = text;
}

/** Counting what a crop box keeps visits every splat, so only one count is under way at a time. */
async function countSplats() {
  if (isCounting || !state.scene.editing) return;
  isCounting = true;
  while (countedRevision !== state.scene.revision) {
    countedRevision = state.scene.revision;
    // A lost server is reported elsewhere.
    shownSplats = (await call('count', { time: state.time }).catch(() => null))?.splats ?? null;
    drawReadout();
  }
  isCounting = false;
}

export function startOrientation() {
  widget.onpointerdown = pressWidget;
  // These are the axes of the levelled scene that the camera stands on.
  for (const [name, axis] of Object.entries({ side: 0, top: 1, front: 2 })) {
    button(`view-${name}`).onclick = ({ shiftKey }) =>
      lookAlong(times(unit(state.scene.level[axis]), shiftKey ? 1 : -1));
  }
  watch(['frame'], drawAxes);
  watch(['frame', 'scene'], drawReadout);
  watch(['scene'], countSplats);
}
