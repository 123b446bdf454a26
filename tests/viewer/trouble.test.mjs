// What the page says when something fails, and what it finds again later.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { open } from './driver.mjs';
import { browser, cameraOf, drag, drop, press, settled, start, type } from './user.mjs';

const CUBE = { name: 'cube', file: 'cube.off' };
const alerts = (page) => page.locator('.notice[role=alert] span').allTextContents();

test('a save or a drop that did not get through is still told when the server is back', async (t) => {
  const { page, saved } = await start(t, [CUBE]);
  await page.route('**/api/{save,upload}*', (route) => route.abort());
  await press(page, 'Save');
  await drop(page, { 'a.off': 'OFF' });
  await page.unrouteAll();
  await page.locator('#lost').waitFor({ state: 'hidden' });
  const lost = ['Not saved: the viewer did not answer', 'Not added: the viewer did not answer'];
  assert.deepEqual(await alerts(page), lost);
  assert.equal((await saved()).version, 1);
  assert.deepEqual(await alerts(page), lost.slice(1));
});

test('a server that hangs is reported until it answers again', async (t) => {
  const { server, page } = await start(t, [CUBE]);
  server.signal('SIGSTOP');
  await page
    .getByRole('alert')
    .getByText('does not answer')
    .waitFor()
    .finally(() => server.signal('SIGCONT'));
  await page.locator('#lost').waitFor({ state: 'hidden' });
});

test('errors name the files of the user, and no temporary folder', async (t) => {
  const { folder, page } = await start(t, [CUBE]);
  await drop(page, { 'bad.off': 'OFF\n8 6 0\n0 0' });
  await press(page, 'Hide cube');
  await press(page, 'Export');
  await page.click('#export-model');
  await page.getByText('Not exported').waitFor();
  fs.rmSync(folder.path('scene.json'));
  fs.mkdirSync(folder.path('scene.json'));
  page.on('dialog', (dialog) => dialog.accept());
  await press(page, 'Save');
  await settled(page);
  assert.deepEqual(
    (await alerts(page)).map((text) => text.split(': ').slice(0, 2)),
    [
      ['Not added', 'bad.off'],
      ['Not exported', 'scene.glb'],
      ['Not saved', 'scene.json'],
    ],
  );
});

test('a reload keeps the view, and a model that is opened again tells of its saved scene', async (t) => {
  const { folder, server, page, middle, saved } = await start(t, [], { input: 'cube.off' });
  await drag(page, middle, [70, 30]);
  await drag(page, middle, [20, 10], 'right');
  const before = await cameraOf(page);
  await page.reload();
  assert.deepEqual(await cameraOf(page), before);

  await press(page, 'cube');
  await type(page, 'Position X', 2);
  assert.deepEqual((await saved('cube.scene.json')).objects[0].translation, [2, 0, 0]);
  assert.doesNotMatch((await server.stop()).stderr, /was saved/);
  const again = await folder.serve('view', 'cube.off', '--backend', 'cpu');
  const other = await open(browser, again.address);
  t.after(() => other.close());
  await other.getByText('cube.scene.json was saved for this model').waitFor();
  assert.match((await again.stop()).stderr, /cube.scene.json was saved for this model/);
});
