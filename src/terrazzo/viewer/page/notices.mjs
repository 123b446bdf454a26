// Messages over the picture.
import { NoServer } from './api.mjs';
import { html, part } from './dom.mjs';

const MOST = 4;
const MILLISECONDS_A_LETTER = 60;

/** @type {(text: string, role: string) => HTMLElement} */
function post(text, role) {
  const notices = () => [...document.querySelectorAll('.notice')];
  for (const other of notices()) if (other.firstChild?.textContent === text) other.remove();
  const shown = notices();
  if (shown.length >= MOST) (shown.find((other) => other.role !== 'alert') ?? shown[0]).remove();
  const close = html('button', { ariaLabel: 'Close', onclick: () => notice.remove() }, '×');
  const notice = html('p', { className: 'notice', role }, html('span', {}, text), close);
  part('notices').append(notice);
  return notice;
}

/**
 * A fault stays until it is closed.
 * @type {(text: string, isFault?: boolean) => void}
 */
export function tell(text, isFault = false) {
  const notice = post(text, isFault ? 'alert' : 'status');
  if (!isFault) setTimeout(() => notice.remove(), 2500 + MILLISECONDS_A_LETTER * text.length);
}

/**
 * It is no fault, but stays until it is closed.
 * @param {string} text
 */
export function remind(text) {
  post(text, 'status');
}

/** @param {string} start */
export function closeNotices(start) {
  for (const notice of document.querySelectorAll('.notice')) if (notice.textContent?.startsWith(start)) notice.remove();
}

/** @param {string | null} cause */
export function showLoss(cause) {
  Object.assign(part('lost'), { hidden: cause === null, textContent: cause });
}

/**
 * The word that the server is lost goes when it answers again, so what failed meanwhile needs a notice of its own.
 * @type {(error: unknown, failure?: string) => void}
 */
export function tellError(error, failure) {
  const cause = error instanceof Error ? error.message : String(error);
  if (error instanceof NoServer) showLoss(cause);
  if (failure) tell(`${failure}: ${error instanceof NoServer ? 'the viewer did not answer' : cause}`, true);
  else if (!(error instanceof NoServer)) tell(cause, true);
}

/**
 * Calls `warn` if the work has not ended after so long, and goes on waiting.
 * @type {<T>(work: Promise<T>, seconds: number, warn: () => void) => Promise<T>}
 */
export function ifSlow(work, seconds, warn) {
  const timer = setTimeout(warn, 1000 * seconds);
  return work.finally(() => clearTimeout(timer));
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
