// What a person does in the page, for the tests that share one browser.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { after } from 'node:test';
import { atRest, launch, open } from './driver.mjs';
import { CUBE, ask, folderOf } from './support.mjs';

export const DATA = process.env.TERRAZZO_DATA ?? '';
export const browser = await launch();
after(() => browser.close());

// From (0, 0, 4) along -Z.
export const EYE = { name: 'eye', translation: [0, 0, 4], camera: { fov: 40 } };
export const pixelsAUnit = (view, depth) => view.height / 2 / Math.tan((20 * Math.PI) / 180) / depth;

export async function start(
  t,
  objects,
  { files = {}, scene = {}, input = 'scene.json', options = [], context = {} } = {},
) {
  const folder = folderOf(t, { 'cube.off': CUBE, 'scene.json': { ...scene, objects }, ...files });
  // Pictures are compared with those of `render`, which leaves so small a job to the CPU.
  const server = await folder.serve('view', input, '--backend', 'cpu', ...options);
  const page = await open(browser, server.address, context);
  const faults = [];
  page.on('pageerror', (error) => faults.push(error));
  page.on(
    'request',
    (request) => new URL(request.url()).origin === server.address.origin || faults.push(request.url()),
  );
  t.after(() => page.close().then(() => assert.deepEqual(faults, [])));
  const view = await page.locator('#viewport').boundingBox();
  const middle = [view.x + view.width / 2, view.y + view.height / 2];
  return {
    folder,
    server,
    page,
    view,
    middle,
    objects: async () => (await settled(page), await ask(server, 'scene')).editing.document.objects,
    /** Presses Save, and reads the file. */
    saved: async (name = 'scene.json') => (await press(page, 'Save'), await settled(page), folder.json(name)),
  };
}

export async function settled(page) {
  await page.evaluate(async () => (await import('./edits.mjs')).catchUp(0));
  await atRest(page);
}

export async function drag(page, [x, y], [across, down], button = 'left') {
  await page.mouse.move(x, y);
  await page.mouse.down({ button });
  await page.mouse.move(x + across, y + down, { steps: 4 });
  await page.mouse.up({ button });
  await settled(page);
}

export async function knob(page, name) {
  await atRest(page);
  // The overlay is made anew with each frame, so a knob is found and measured in one go.
  const measure = (grip) => document.querySelector(`[data-grip=${grip}] .knob`)?.getBoundingClientRect().toJSON();
  const { x, y, width, height } = await (await page.waitForFunction(measure, name)).jsonValue();
  return [x + width / 2, y + height / 2];
}

export const press = (page, name) => page.getByRole('button', { name, exact: true }).click();
export const shown = async (page) => (
  await atRest(page),
  page.evaluate(() => document.querySelector('#picture').toDataURL())
);
export const cameraOf = async (page) => (
  await atRest(page),
  page.evaluate(async () => (await import('./state.mjs')).state.frame.camera.matrix)
);

export function assertNear(found, expected, tolerance = 0.01) {
  assert.ok(
    expected.every((value, i) => Math.abs(value - found[i]) <= tolerance),
    `${found} is not ${expected}`,
  );
}

/** The largest difference of any value between the canvas and a PNG. */
export async function differenceFrom(page, file) {
  await atRest(page);
  return page.evaluate(
    async (bytes) => {
      const pixelsOf = (image) => {
        const context = new OffscreenCanvas(image.width, image.height).getContext('2d');
        context.drawImage(image, 0, 0);
        return context.getImageData(0, 0, image.width, image.height).data;
      };
      const [ours, theirs] = [
        document.querySelector('#picture'),
        await createImageBitmap(new Blob([new Uint8Array(bytes)])),
      ].map(pixelsOf);
      return ours.length === theirs.length
        ? ours.reduce((most, value, i) => Math.max(most, Math.abs(value - theirs[i])), 0)
        : Infinity;
    },
    [...fs.readFileSync(file)],
  );
}

export async function drop(page, files) {
  await page.evaluate((contents) => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of Object.entries(contents)) dataTransfer.items.add(new File([text], name));
    dispatchEvent(new DragEvent('drop', { dataTransfer }));
  }, files);
  await settled(page);
}

export async function type(page, label, text, end = 'Enter') {
  await page.getByLabel(label, { exact: true }).fill(String(text));
  await page.keyboard.press(end);
  await settled(page);
}

export const valuesOf = (page, name) =>
  Promise.all([...'XYZ'].map((axis) => page.getByLabel(`${name} ${axis}`).inputValue()));

export async function exportModel(page, format, file) {
  await press(page, 'Export');
  await page.selectOption('#model-format', format);
  const [download] = await Promise.all([page.waitForEvent('download'), page.click('#export-model')]);
  await download.saveAs(file);
}
