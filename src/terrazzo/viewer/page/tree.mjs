// The list of the scene's objects.
import { html, icon, part } from './dom.mjs';
import { toggleVisible } from './edits.mjs';
import { samePath, select, state, watch } from './state.mjs';

/** @import { Path, SceneObject } from './types.mjs' */
/** @typedef {{path: Path, name: string, isShown: boolean, isSeen: boolean}} Row */

const MOST_ROWS = 2000;

let shownRows = '';

/** @type {(object: SceneObject) => string} */
export const nameOf = ({ name, file, camera, light }) =>
  name || file?.split('/').pop() || (camera ? 'camera' : light ? 'light' : 'group');

/** @type {(objects: SceneObject[], above: Path, isSeenAbove: boolean) => Row[]} */
function rowsOf(objects, above, isSeenAbove) {
  return objects.flatMap((object, index) => {
    const [path, isShown] = [[...above, index], object.visible !== false];
    const isSeen = isShown && isSeenAbove;
    return [{ path, name: nameOf(object), isShown, isSeen }, ...rowsOf(object.children ?? [], path, isSeen)];
  });
}

/** @param {Row} row */
function itemOf({ path, name, isShown, isSeen }) {
  const label = html(
    'button',
    { className: isSeen ? 'name' : 'name unseen', title: name, onclick: () => select(path) },
    name,
  );
  label.style.paddingLeft = `${14 * path.length - 6}px`;
  label.ariaCurrent = String(samePath(path, state.selected));
  const action = `${isShown ? 'Hide' : 'Show'} ${name}`;
  const eye = html(
    'button',
    { title: action, ariaLabel: action, onclick: () => toggleVisible(path) },
    icon(isShown ? 'shown' : 'hidden'),
  );
  return html('li', {}, label, eye);
}

function draw() {
  const rows = rowsOf(state.scene.editing?.document.objects ?? [], [], true);
  const listed = rows.slice(0, MOST_ROWS);
  const signature = JSON.stringify([listed, rows.length, state.selected]);
  if (signature === shownRows) return;
  shownRows = signature;
  const tree = part('tree');
  const focused = [...tree.querySelectorAll('button')].findIndex((each) => each === document.activeElement);
  tree.replaceChildren(...listed.map(itemOf));
  if (rows.length > MOST_ROWS)
    tree.append(html('li', {}, `${rows.length - MOST_ROWS} more; click them in the picture`));
  tree.querySelectorAll('button')[focused]?.focus();
  if (focused < 0) tree.querySelector('[aria-current=true]')?.scrollIntoView({ block: 'nearest' });
}

export function startTree() {
  watch(['scene', 'selected'], draw);
}
