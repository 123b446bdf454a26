// Files in and out: dropped models, the scene file and exports.
import { Refusal, call, exchange } from './api.mjs';
import { button, byId, html } from './dom.mjs';
import { inTurn } from './edits.mjs';
import { frameRequest, pictureSize } from './frames.mjs';
import { closeNotices, during, tell, tellError } from './notices.mjs';
import { select, state } from './state.mjs';
import { reveal } from './views.mjs';

const NOT_SAVED = 'Not saved';

/** @param {File[]} files */
async function addFiles(files) {
  const { editing } = state.scene;
  if (!editing || files.length === 0) return;
  const bytes = files.reduce((sum, { size }) => sum + size, 0);
  if (bytes > editing.maxUploadBytes) {
    return tell(
      `${files[0].name}: is over the limit of ${editing.maxUploadBytes / 1e6} MB for one drop; see --max-upload-mb`,
      true,
    );
  }
  const listed = files.map(({ name, size }) => ({ name, size }));
  const isAdded = await during(
    `Adding ${files[0].name}`,
    inTurn(() => call('upload', { files: listed, right: state.frame?.camera.matrix[0] }, files), 'Not added'),
  );
  if (!isAdded) return;
  select([(state.scene.editing?.document.objects.length ?? 1) - 1]);
  reveal(editing.document.objects.length === 0);
}

/**
 * A folder comes as a file that cannot be read.
 * @param {DataTransfer} transfer
 */
function takeDrop(transfer) {
  const folder = [...transfer.items].map((item) => item.webkitGetAsEntry()).find((entry) => entry?.isDirectory);
  if (folder) tell(`${folder.name}: is a folder; drop the files that are in it`, true);
  else addFiles([...transfer.files]);
}

async function save() {
  const isSaved = await inTurn(
    () =>
      call('save').catch((error) => {
        const replaces = error instanceof Refusal && error.isConflict && confirm(`${error.message}. Replace it?`);
        if (!replaces) throw error;
        return call('save', { overwrite: true });
      }),
    NOT_SAVED,
  );
  if (!isSaved) return;
  closeNotices(NOT_SAVED);
  tell(`Saved ${state.scene.editing?.file}`);
}

/** @type {(route: string, request: object, extension: string) => Promise<void>} */
async function download(route, request, extension) {
  const { head, bytes } = await during('Exporting', exchange(route, request));
  const stem = state.scene.editing?.name ?? (state.scene.isLive ? 'scene' : 'training');
  const link = html('a', { href: URL.createObjectURL(new Blob([bytes])), download: `${stem}.${extension}` });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  for (const warning of head.warnings ?? []) tell(warning);
}

function startExports() {
  const [size, format] = ['picture-size', 'model-format'].map((id) => byId(id, HTMLSelectElement));
  const tellFailure = (/** @type {unknown} */ error) => tellError(error, 'Not exported');
  button('export').onclick = () => byId('export-dialog', HTMLDialogElement).showModal();
  button('export-picture').onclick = () => {
    download('frame', frameRequest(size.value ? size.value.split('x').map(Number) : pictureSize()), 'png').catch(
      tellFailure,
    );
  };
  button('export-model').onclick = () => {
    const upright = byId('export-upright', HTMLInputElement).checked;
    download('export', { format: format.value, time: state.time, upright }, format.value).catch(tellFailure);
  };
}

export function startFiles() {
  const chooser = byId('files', HTMLInputElement);
  button('add').onclick = () => chooser.click();
  chooser.onchange = () => {
    addFiles([...(chooser.files ?? [])]);
    chooser.value = '';
  };
  addEventListener('dragover', (event) => {
    event.preventDefault();
    document.body.classList.toggle(
      'dropping',
      Boolean(state.scene.editing && event.dataTransfer?.types.includes('Files')),
    );
  });
  addEventListener('dragleave', (event) => event.relatedTarget || document.body.classList.remove('dropping'));
  addEventListener('drop', (event) => {
    event.preventDefault();
    document.body.classList.remove('dropping');
    if (event.dataTransfer) takeDrop(event.dataTransfer);
  });
  button('save').onclick = save;
  startExports();
}
