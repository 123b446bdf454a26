// Messages over the picture.
import { NoServer } from './api.mjs';
import { html, part } from './dom.mjs';

const MOST = 4;
const MILLISECONDS_A_LETTER = 60;

/**
 * A fault stays until it is closed.
 * @type {(text: string, isFault?: boolean) => void}
 */
export function tell(text, isFault = false) {
  const shown = [...document.querySelectorAll('.notice')];
  for (const other of shown) if (other.firstChild?.textContent === text) other.remove();
  if (shown.length >= MOST) shown[0].remove();
  const close = html('button', { ariaLabel: 'Close', onclick: () => notice.remove() }, '×');
  const notice = html('p', { className: 'notice', role: isFault ? 'alert' : 'status' }, html('span', {}, text), close);
  part('notices').append(notice);
  if (!isFault) setTimeout(() => notice.remove(), 2500 + MILLISECONDS_A_LETTER * text.length);
}

/** @param {string | null} cause */
export function showLoss(cause) {
  Object.assign(part('lost'), { hidden: cause === null, textContent: cause });
}

/** @param {unknown} error */
export function tellError(error) {
  if (error instanceof NoServer) showLoss(error.message);
  else tell(error instanceof Error ? error.message : String(error), true);
}

/** @type {string | null} */
let ownTask = null;

/** @param {import('./types.mjs').Task | null} task */
export function showTask(task) {
  const [label, bar] = part('task').children;
  part('task').hidden = !task && !ownTask;
  label.textContent = task?.name ?? ownTask;
  if (task && task.total > 1) bar.setAttribute('value', String(task.done / task.total));
  else bar.removeAttribute('value');
}

/** @type {<T>(name: string, work: Promise<T>) => Promise<T>} */
export function during(name, work) {
  ownTask = name;
  showTask(null);
  return work.finally(() => {
    ownTask = null;
    showTask(null);
  });
}
