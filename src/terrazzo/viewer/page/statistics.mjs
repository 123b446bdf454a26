// What the last frame took, and what it culled.
import { fillList, part } from './dom.mjs';
import { state, watch } from './state.mjs';

const MILLISECONDS_BETWEEN = 400;

let timer = 0;

function draw() {
  timer = 0;
  if (!state.frame) return;
  const { camera, milliseconds, stages, counts, backend, device } = state.frame;
  part('frame-time').textContent = `${camera.size.join(' × ')}, ${milliseconds.toFixed(1)} ms`;
  part('device').textContent = `Drawn by ${backend}: ${device}`;
  fillList(
    'stages',
    Object.entries(stages).map(([name, value]) => [name, `${value.toFixed(1)} ms`]),
  );
  const rows = {
    'Groups of 16 drawn': counts.groups - counts.outside - counts.hidden,
    'Groups out of view': counts.outside,
    'Groups hidden': counts.hidden,
    'Hidden one by one': counts.hiddenAlone,
    ...(counts.anchors > 0 && { 'Anchors decoded': counts.anchors }),
  };
  fillList(
    'counts',
    Object.entries(rows).map(([name, count]) => [name, count.toLocaleString('en')]),
  );
}

export function startStatistics() {
  watch(['frame'], () => (timer ||= window.setTimeout(draw, MILLISECONDS_BETWEEN)));
}
