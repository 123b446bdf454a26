// The panel of a run that is learning.
import { call } from './api.mjs';
import { button, byId, fillList, part, svg } from './dom.mjs';
import { tellError } from './notices.mjs';
import { state, update, watch } from './state.mjs';

/** @import { Task, Training } from './types.mjs' */

const [WIDTH, HEIGHT, MARGIN] = [260, 100, 8];

/** @param {number[][]} rows */
function drawCurve(rows) {
  const losses = rows.map(([, loss]) => Math.max(loss, 1e-9));
  const [low, high] = [Math.min(...losses), Math.max(...losses)];
  const points = rows.map(([step], i) => [
    MARGIN + ((WIDTH - 2 * MARGIN) * step) / rows[rows.length - 1][0],
    MARGIN + ((HEIGHT - 2 * MARGIN) * Math.log(high / losses[i])) / (Math.log(high / low) || 1),
  ]);
  const label = svg('text', { x: WIDTH - MARGIN, y: 16 }, `loss, from ${high.toPrecision(2)} to ${low.toPrecision(2)}`);
  byId('curve', SVGElement).replaceChildren(svg('path', { d: `M${points.join('L')}` }), label);
}

/** @type {(training: Training, task: Task | null) => string} */
function stateText({ ending, isStepping, isPaused, isStopped }, task) {
  if (ending) return ending;
  if (isStopped) return 'Saving…';
  if (!isStepping || !task) return `${task?.name ?? 'Starting'}…`;
  const seconds = Math.ceil(task.secondsLeft);
  const left = isPaused ? 'paused' : `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')} left`;
  return `Step ${task.done.toLocaleString('en')} of ${task.total.toLocaleString('en')}, ${left}`;
}

function draw() {
  const { training, task } = state.status;
  part('training').hidden = !training;
  if (!training) return;
  part('training-state').textContent = stateText(training, task);
  button('pause').textContent = training.isPaused ? 'Resume' : 'Pause';
  for (const id of ['pause', 'stop']) button(id).disabled = !training.isStepping || training.isStopped;
  const last = training.curve.at(-1);
  if (!last) return;
  drawCurve(training.curve);
  const [, loss, psnr, count] = last;
  fillList('training-figures', [
    ['Loss', loss.toFixed(4)],
    ['PSNR, training views', `${psnr.toFixed(1)} dB`],
    ['Primitives', count.toLocaleString('en')],
  ]);
}

/** @param {string} action */
function order(action) {
  call('training', { action }).then((status) => update({ status }), tellError);
}

export function startTraining() {
  button('pause').onclick = () => order(state.status.training?.isPaused ? 'resume' : 'pause');
  button('stop').onclick = () => order('stop');
  watch(['status'], draw);
}
