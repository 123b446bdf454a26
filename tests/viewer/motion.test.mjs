// Clips, handles, the tour, and the keys that work them.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { ask, triangleWithClips } from './support.mjs';
import { EYE, assertNear, drag, knob, press, settled, start, type } from './user.mjs';

const CUBE = { name: 'cube', file: 'cube.off' };
const QUARTER = Math.PI / 2 / 0.006; // the pixels of a drag that orbits so far
const clockOf = (page) => page.locator('#clock').textContent();
const eyeAt = async (server, time) => (await ask(server, 'camera', { view: 0, size: [8, 8], time })).matrix[3];

async function addKey(page) {
  await page.keyboard.press('k');
  await settled(page);
}

test('a clip is chosen, and Bend does not end it', async (t) => {
  const { folder, page, middle, saved } = await start(t, [{ name: 'sail', file: 'sail.gltf' }, EYE], {
    files: { 'sail.gltf': triangleWithClips(['Walk', 'Run']) },
  });
  await press(page, 'sail');
  await page.getByLabel('Clip').selectOption('Run');
  assert.deepEqual((await saved()).objects[0].play, { clip: 'Run' });
  folder.run('convert', 'scene.json', '-o', 'run.glb');
  assertNear(JSON.parse(folder.run('info', 'run.glb', '--json')).bounds.max, [3, 1, 0]);

  await press(page, 'Bend');
  await page.mouse.click(middle[0] + 250, middle[1] + 160);
  await page.getByRole('status').getByText('would end its animation').waitFor();
  assert.equal((await saved()).objects[0].deform, undefined);
  await page.getByLabel('Clip').selectOption('Rest pose');
  await settled(page);
  await page.mouse.click(...middle);
  await knob(page, 'handle-0');
  const { play, deform } = (await saved()).objects[0];
  assert.deepEqual([play, deform.handles.length], [{ clip: false }, 1]);
});

test('a bend that fails leaves nothing behind', async (t) => {
  const { page, middle, saved } = await start(t, [CUBE, EYE]);
  await press(page, 'cube');
  await press(page, 'Bend');
  await settled(page);
  let picks = 0;
  await page.route('**/api/pick*', (route) => (++picks === 2 ? route.fulfill({ body: '{}\n' }) : route.continue()));
  await page.mouse.click(...middle);
  await page.getByRole('alert').getByText('No handle was added').waitFor();
  assert.deepEqual((await saved()).objects[0], CUBE);
  for (const id of ['#undo', '#redo']) assert.ok(await page.isDisabled(id), id);
});

test('Delete and Backspace remove the handle, the key or the object that was chosen last', async (t) => {
  const handles = [-0.5, 0.5].map((y) => ({ region: { shape: 'box', translation: [0, y, 0], scale: [1, 0.1, 1] } }));
  const { page, middle, saved } = await start(t, [{ ...CUBE, deform: { handles } }, EYE]);
  await addKey(page);
  await drag(page, middle, [20, 0]);
  await addKey(page);
  await press(page, 'cube');
  await page.mouse.click(...(await knob(page, 'handle-0')));
  await page.keyboard.press('Delete');
  assert.deepEqual(
    (await saved()).objects[1].deform.handles.map(({ region }) => region.translation),
    [[0, 0.5, 0]],
  );
  await page.mouse.click(...(await knob(page, 'handle-0')));
  await press(page, 'Remove handle');
  await press(page, 'Camera key at 2 s');
  await page.keyboard.press('Backspace');
  const { objects } = await saved();
  assert.deepEqual([objects[0].keyframes.fov.times, objects[1]], [[0], CUBE]);
  await press(page, 'cube');
  await page.keyboard.press('Backspace');
  assert.deepEqual(
    (await saved()).objects.map(({ name }) => name),
    ['tour', 'eye'],
  );
});

test('keys work after a slider, a list or a button was used, and Tab still reaches controls', async (t) => {
  const { page, saved } = await start(t, [CUBE]);
  await press(page, 'cube');
  const useList = async () => {
    await page.click('#layer');
    await page.keyboard.press('Enter');
  };
  const uses = [() => page.getByLabel('Opacity').click(), useList, () => page.click('#show-cameras')];
  for (const [index, use] of uses.entries()) {
    await use();
    await page.keyboard.press(String(index + 2));
    assert.equal(
      await page.getAttribute('[data-tool][aria-pressed=true]', 'data-tool'),
      ['turn', 'scale', 'bend'][index],
    );
  }
  for (let i = 0; i < 2; ++i) await press(page, 'Add a camera key').then(() => settled(page));
  await page.keyboard.press('Space');
  await page.locator('#play[aria-label=Pause]').waitFor();
  await page.keyboard.press('Space');
  assert.deepEqual((await saved()).objects[0].keyframes.fov.times, [0, 2]);

  await page.keyboard.press('Tab');
  await page.keyboard.press('Space');
  assert.ok(await page.isHidden('#panel'));
});

test('a renamed tour keeps its keys, and scrubbing snaps to them', async (t) => {
  const { page, middle, saved } = await start(t, [CUBE]);
  await addKey(page);
  await drag(page, middle, [20, 0]);
  await addKey(page);
  await press(page, 'tour');
  await type(page, 'Name', 'flight');
  await press(page, 'Add a camera key');
  const { objects } = await saved();
  assert.deepEqual(
    [objects.map(({ name }) => name), objects[0].keyframes.fov.times],
    [
      ['flight', 'cube'],
      [0, 2, 4],
    ],
  );

  const mark = await page.getByLabel('Camera key at 2 s').boundingBox();
  const place = [mark.x + mark.width / 2, mark.y + 20];
  await drag(page, [place[0] + 40, place[1]], [-35, 0]);
  assert.equal(await clockOf(page), '2.00 s');
  await page.keyboard.press('Delete');
  assert.deepEqual((await saved()).objects[0].keyframes.fov.times, [0, 4]);
});

test('a key takes the view of its time, though that frame has not come', async (t) => {
  const keyframes = {
    translation: {
      times: [0, 4],
      values: [
        [0, 0, 4],
        [4, 0, 4],
      ],
    },
  };
  const { page, saved } = await start(t, [CUBE, { ...EYE, keyframes }]);
  await page.route('**/api/frame*', (route) => setTimeout(500).then(() => route.continue()));
  await page.locator('#time').fill('3');
  await press(page, 'Add a camera key');
  await page.getByLabel('Camera key at 3 s').waitFor();
  assertNear((await saved()).objects[0].keyframes.translation.values[0], [3, 0, 4]);
});

test('a tour goes around its subject, and stays in place while it only looks around', async (t) => {
  const { server, page, middle, saved } = await start(t, [CUBE]);
  const { eye, forward, distance: radius } = await page.evaluate(async () => (await import('./camera.mjs')).bookmark());
  const subject = eye.map((value, i) => value + radius * forward[i]);
  for (const quarters of [0, 1, 1.9]) {
    if (quarters > 0) await drag(page, [middle[0] - 250, middle[1]], [quarters * QUARTER, 0]);
    await addKey(page);
  }
  await press(page, 'Fly');
  await drag(page, [middle[0] - 250, middle[1]], [500, 0]);
  await addKey(page);
  assert.deepEqual((await saved()).objects[0].keyframes.fov.times, [0, 2, 4, 6]);
  for (let time = 0; time <= 4; time += 0.1) {
    const share = Math.hypot(...(await eyeAt(server, time)).map((value, i) => value - subject[i])) / radius;
    assert.ok(Math.abs(share - 1) < 0.01, `${share} of the radius at ${time} s`);
  }
  assertNear(await eyeAt(server, 5), await eyeAt(server, 6), 0.1 * radius);
});

test('a camera key leaves a camera with poses of its own alone', async (t) => {
  const times = [0, 1, 2, 3];
  const keyframes = {
    translation: { times, values: times.map((time) => [time % 2, 0, 4]) },
    rotation: { times, values: times.map(() => [0, 0, 0, 1]) },
    fov: { times: [0, 3], values: [40, 50] },
  };
  const { page, objects } = await start(t, [{ name: 'dolly', camera: {}, keyframes }, CUBE]);
  await page.keyboard.press('k');
  await page.getByRole('button', { name: 'tour', exact: true }).waitFor();
  assert.deepEqual((await objects())[1].keyframes.translation.times, times);
});
