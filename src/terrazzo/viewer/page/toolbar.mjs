// The title, the tools, and undo.
import { call } from './api.mjs';
import { button, part } from './dom.mjs';
import { inTurn } from './edits.mjs';
import { state, update, watch } from './state.mjs';

const tools = [...document.querySelectorAll('button')].filter((each) => each.dataset.tool);

function drawTitle() {
  const { editing, isLive } = state.scene;
  const title = editing?.file.split('/').pop() ?? (isLive ? 'Live scene' : 'Training');
  document.body.classList.toggle('can-edit', Boolean(editing));
  document.title = `${editing?.isUnsaved ? '• ' : ''}${title} – Terrazzo`;
  Object.assign(part('title'), { textContent: title, title: editing?.file ?? '' });
  button('undo').disabled = !editing?.canUndo;
  button('redo').disabled = !editing?.canRedo;
  button('save').classList.toggle('unsaved', Boolean(editing?.isUnsaved));
  button('save').title = `Save to ${editing?.file} (Ctrl+S)`;
}

function drawTools() {
  for (const tool of tools) tool.ariaPressed = String(tool.dataset.tool === state.tool);
}

export function startToolbar() {
  for (const tool of tools) tool.onclick = () => update({ tool: tool.dataset.tool });
  for (const way of ['undo', 'redo']) {
    button(way).onclick = () => {
      update({ detail: null });
      inTurn(() => call(way));
    };
  }
  button('toggle-panel').onclick = () => (part('panel').hidden = !part('panel').hidden);
  watch(['scene'], drawTitle);
  watch(['scene', 'tool'], drawTools);
}
