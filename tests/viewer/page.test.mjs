// The page, as a person uses it.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { atRest, open } from './driver.mjs';
import { CUBE, ask, box, folderOf } from './support.mjs';
import {
  DATA,
  EYE,
  assertNear,
  browser,
  cameraOf,
  differenceFrom,
  drag,
  drop,
  knob,
  pixelsAUnit,
  press,
  settled,
  shown,
  start,
} from './user.mjs';

test(
  'playbot and a mesh: orbit, select, move, undo, save, and find the same again',
  { skip: !fs.existsSync(DATA) },
  async (t) => {
    const both = [
      { name: 'playbot', file: `${DATA}/splats/playbot/0_0/meta.json` },
      { name: 'fox', file: `${DATA}/meshes/Fox.glb`, translation: [0.9, 0, 0], rotation: [1, 0, 0, 0], scale: 0.006 },
    ];
    const { folder, server, page, view, middle, objects } = await start(t, both);
    const size = `${view.width}x${view.height}`;
    folder.run('render', 'scene.json', '--size', size, '-o', 'first.png');
    assert.ok((await differenceFrom(page, folder.path('first.png'))) <= 1);
    const first = await shown(page);
    await drag(page, middle, [60, 20]);
    const orbited = await shown(page);
    assert.notEqual(orbited, first);

    await press(page, 'fox');
    const fox = await knob(page, 'move-all');
    await page.keyboard.press('Escape');
    await page.mouse.click(...fox);
    await page.waitForSelector('#tree [aria-current=true]:text-is("fox")');
    await drag(page, await knob(page, 'move-y'), [0, -40]);
    const [x, y, z] = (await objects())[1].translation;
    assert.deepEqual([x, z], [0.9, 0]);
    assert.ok(y < -0.1, 'up is -Y');
    await page.keyboard.press('Control+z');
    assert.deepEqual((await objects())[1].translation, [0.9, 0, 0]);
    assert.equal(await shown(page), orbited);
    await press(page, 'Redo');
    await press(page, 'Save');
    const saved = await objects();
    assert.deepEqual(folder.json('scene.json').objects[1].translation, [x, y, z]);

    await page.evaluate(() => addEventListener('pagehide', () => sessionStorage.clear()));
    await page.reload();
    const reloaded = await shown(page);
    await server.stop();
    const again = await folder.serve('view', 'scene.json', '--backend', 'cpu');
    await page.goto('about:blank');
    const other = await open(browser, again.address);
    t.after(() => other.close());
    assert.deepEqual((await ask(again, 'scene')).editing.document.objects, saved);
    assert.equal(await shown(other), reloaded);
    assert.notEqual(reloaded, first);
  },
);

test('at rest it shows what render writes, and exports that', async (t) => {
  const { folder, page, view } = await start(t, [{ file: 'cube.off', rotation: [1, 2, 3, 4], opacity: 0.7 }, EYE]);
  folder.run('render', 'scene.json', '--size', `${view.width}x${view.height}`, '-o', 'a.png');
  assert.equal(await differenceFrom(page, folder.path('a.png')), 0);
  for (const [name, file] of [
    ['#export-picture', 'b.png'],
    ['#export-model', 'b.glb'],
  ]) {
    await press(page, 'Export');
    const [download] = await Promise.all([page.waitForEvent('download'), page.click(name)]);
    await download.saveAs(folder.path(file));
  }
  assert.deepEqual(fs.readFileSync(folder.path('b.png')), fs.readFileSync(folder.path('a.png')));
  assert.equal(JSON.parse(folder.run('info', 'b.glb', '--json')).count, 12);
  assert.deepEqual(folder.list(), ['a.png', 'b.glb', 'b.png', 'cube.off', 'scene.json']);

  await page.selectOption('#debug', 'wireframe');
  folder.run(
    'render',
    'scene.json',
    '--size',
    `${view.width}x${view.height}`,
    '--debug-view',
    'wireframe',
    '-o',
    'a.png',
  );
  assert.equal(await differenceFrom(page, folder.path('a.png')), 0);
  await page.selectOption('#debug', '');
  const pictures = new Set();
  for (const layer of ['color', 'depth', 'normal', 'id'])
    pictures.add(await page.selectOption('#layer', layer).then(() => shown(page)));
  assert.equal(pictures.size, 4);
});

test('the mouse, the keys and two fingers move the camera', async (t) => {
  const { page, view, middle } = await start(t, [{ file: 'cube.off' }, EYE], { context: { hasTouch: true } });
  const eye = async () => (await cameraOf(page))[3];
  await drag(page, middle, [50, 0], 'right');
  assertNear(await eye(), [-50 / pixelsAUnit(view, 3.5), 0, 4]);
  await drag(page, middle, [-50, 0], 'right');

  const touch = await page.context().newCDPSession(page);
  const fingers = (type, gap) =>
    touch.send('Input.dispatchTouchEvent', {
      type,
      touchPoints: gap ? [-gap, gap].map((side) => ({ x: middle[0] + side, y: middle[1] })) : [],
    });
  for (const [type, gap] of [['touchStart', 50], ['touchMove', 75], ['touchMove', 100], ['touchEnd']])
    await fingers(type, gap);
  assertNear(await eye(), [0, 0, 0.5 + 3.5 / 2], 0.05);

  await page.keyboard.press('s', { delay: 80 });
  assert.ok((await eye())[2] > 2.3);
  await page.mouse.dblclick(middle[0] + 60, middle[1]);
  await page.waitForTimeout(400);
  assert.ok((await eye())[0] > 0.1);
});

test('the gizmo follows the pointer under a turned parent, and a drag is one step', async (t) => {
  const parent = { rotation: [0, 0, 1, 1], scale: 2, children: [{ name: 'cube', file: 'cube.off', scale: 0.5 }] };
  const { page, view, middle, objects } = await start(t, [parent, EYE]);
  const cube = async () => (await objects())[0].children[0];
  await page.mouse.click(...middle);
  await drag(page, await knob(page, 'move-x'), [60, 0]);
  assertNear((await cube()).translation, [0, -60 / pixelsAUnit(view, 4) / 2, 0]);
  await press(page, 'Undo');
  assert.equal((await cube()).translation, undefined);

  await press(page, 'Turn');
  await drag(page, [middle[0] + 59, middle[1] + 59], [0, -118]);
  assertNear((await cube()).rotation, [0, 0, Math.SQRT1_2, Math.SQRT1_2]);
  await press(page, 'Scale');
  await drag(page, await knob(page, 'scale-all'), [168, 0]);
  assertNear([(await cube()).scale].flat(), [2]);

  await page.getByLabel('Position Z').fill('-1.5');
  await page.keyboard.press('Enter');
  await press(page, 'Hide cube');
  assertNear((await cube()).translation, [0, 0, -1.5]);
  assert.equal((await cube()).visible, false);
});

test('a dropped model is added, and a bad one leaves the scene as it was', async (t) => {
  const { folder, page, objects } = await start(t, [{ file: 'cube.off' }], { options: ['--max-upload-mb', '1'] });
  const [before, picture] = [await objects(), await shown(page)];
  await drop(page, { 'bad.off': 'OFF\n8 6 0\n0 0' });
  await page.getByRole('alert').getByText('bad.off: ').waitFor();
  await drop(page, { 'large.off': CUBE.padEnd(1_000_001) });
  await page.getByRole('alert').getByText('over the limit of 1 MB').waitFor();
  assert.deepEqual([await objects(), await shown(page), folder.list()], [before, picture, ['cube.off', 'scene.json']]);

  await drop(page, {
    'flag.obj': 'mtllib flag.mtl\nusemtl a\nv 0 0 1\nv 1 0 1\nv 0 1 1\nf 1 2 3\n',
    'flag.mtl': 'newmtl a\nKd 0 1 0\n',
  });
  assert.equal((await objects())[1].file, 'added-flag/flag.obj');
  assert.notEqual(await shown(page), picture);
});

test('an edit whose object may have changed places is not made', async (t) => {
  const { page, objects } = await start(
    t,
    [...'abc'].map((name) => ({ name, file: 'cube.off' })).concat({ ...EYE, camera: { target: 'c' } }),
  );
  await page.evaluate(async () => [[0], [1]].forEach((await import('./edits.mjs')).remove));
  await page.getByRole('alert').getByText('that change was not made').waitFor();
  await press(page, 'c');
  await page.getByLabel('Name').fill('d');
  await page.keyboard.press('Enter');
  assert.deepEqual(
    (await objects()).map(({ name, camera }) => camera?.target ?? name),
    ['b', 'd', 'd'],
  );
});

test('names are text, never markup', async (t) => {
  const name = '<img src=x onerror=alert(1)><b>';
  const { page } = await start(
    t,
    [
      { name, file: `${name}.off` },
      { ...EYE, name: `${name}2` },
    ],
    { files: { [`${name}.off`]: CUBE } },
  );
  await press(page, name);
  assert.equal(await page.getByLabel('Name').inputValue(), name);
  await drop(page, { [`${name}.ply`]: 'no model' });
  await page.getByRole('alert').getByText(`${name}.ply`).waitFor();
  assert.equal(await page.locator('b, img:not([alt=Terrazzo])').count(), 0);
});

test('camera keys become what render films', async (t) => {
  const { folder, page, view, middle } = await start(t, [{ file: 'cube.off' }]);
  await press(page, 'Add a camera key');
  await settled(page);
  await drag(page, middle, [120, 30]);
  await press(page, 'Add a camera key');
  await press(page, 'Save');
  await settled(page);
  folder.run('render', 'scene.json', '--size', `${view.width}x${view.height}`, '--time', '2', '-o', 'last.png');
  assert.ok((await differenceFrom(page, folder.path('last.png'))) <= 1);

  await page.selectOption('#camera', 'tour');
  await page.locator('#time').fill('1');
  assert.equal(
    JSON.parse(
      folder.run(
        'render',
        'scene.json',
        '--size',
        `${view.width}x${view.height}`,
        '--fps',
        '1',
        '-o',
        'film/',
        '--json',
      ),
    ).frames,
    2,
  );
  assert.equal(await differenceFrom(page, folder.path('film/0001.png')), 0);
  await press(page, 'Play');
  await page.waitForFunction(() => document.querySelector('#clock').textContent.startsWith('0.'));
});

test('a handle that is dragged bends the object, and the other stays', async (t) => {
  const { folder, page, view, middle, objects } = await start(t, [{ file: 'post.off' }, EYE], {
    files: { 'post.off': box([-0.1, -1, -0.1], [0.1, 1, 0.1]) },
  });
  const at = (x, y) => [middle[0] + x * pixelsAUnit(view, 3.9), middle[1] - y * pixelsAUnit(view, 3.9)];
  await page.mouse.click(...middle);
  await page.waitForSelector('[data-grip]');
  await press(page, 'Bend');
  for (const [index, height] of [-0.95, 0.95].entries()) {
    await page.mouse.click(...at(0.05, height));
    await knob(page, `handle-${index}`);
  }
  await drag(page, await knob(page, 'handle-1'), [0.5 * pixelsAUnit(view, 3.9), 0]);
  assertNear((await objects())[0].deform.handles[1].translation, [0.5, 0, 0]);
  await press(page, 'Save');
  await settled(page);
  folder.run('convert', 'scene.json', '-o', 'bent.glb');
  const { min, max } = JSON.parse(folder.run('info', 'bent.glb', '--json')).bounds;
  assertNear([min[0], max[0]], [-0.1, 0.6]);
});

test('a wrong token and a lost server are told plainly', async (t) => {
  const { server, page } = await start(t, [{ file: 'cube.off' }]);
  await page.goto(`${server.address.origin}/?token=0`);
  await page.getByRole('alert').getByText('the token is missing or wrong').waitFor();
  await page.goto(server.address.href);
  await atRest(page);
  await server.stop();
  await page.getByRole('alert').getByText('does not answer').waitFor();
});

function dataset(t) {
  const folder = folderOf(t, { 'cube.off': CUBE });
  const frames = [-0.6, -0.2, 0.2, 0.6].map((x, i) => ({
    file_path: `data/000${i}.png`,
    transform_matrix: [
      [1, 0, 0, x],
      [0, 1, 0, 0],
      [0, 0, 1, 4],
      [0, 0, 0, 1],
    ],
  }));
  folder.write('transforms.json', { w: 48, h: 48, fl_x: 80, frames });
  folder.run('render', 'cube.off', '--cameras', 'transforms.json', '-o', 'data/');
  return folder;
}

test('a run is watched, paused, and stopped with its model saved', async (t) => {
  const folder = dataset(t);
  const server = await folder.serve(
    'train',
    'transforms.json',
    '-o',
    'run',
    '--view',
    '--minutes',
    '1',
    '--budget',
    '200',
    '--threads',
    '1',
    '--json',
  );
  const page = await open(browser, server.address);
  t.after(() => page.close());
  await page.waitForSelector('#curve path', { state: 'attached' });
  await page.mouse.move(300, 300);
  await page.mouse.wheel(0, 900);
  await page.waitForFunction(() => document.querySelector('#overlay .cameras')?.getAttribute('d'));
  assert.match((await ask(server, 'save')).error, /cannot do that/);

  await press(page, 'Pause');
  await page.getByText('paused').waitFor();
  await page.waitForTimeout(100);
  const step = (await ask(server, 'status')).task.done;
  await page.waitForTimeout(300);
  await press(page, 'Stop and save');
  await page.getByText('--resume goes on').waitFor();
  const { status, stdout } = await server.ended;
  const report = JSON.parse(stdout);
  assert.deepEqual([status, report.steps, report.stopped_early], [0, step, true]);
  assert.equal(JSON.parse(folder.run('info', 'run/model.ply', '--json')).count, report.primitives);
});

for (const method of [['gaussians'], ['triangles'], ['anchors'], ['sh-mesh', '--mesh', 'cube.off']]) {
  test(`looking at a run of ${method[0]} changes no byte of its model`, async (t) => {
    const folder = dataset(t);
    const words = [
      'train',
      'transforms.json',
      '--iterations',
      '400',
      '--threads',
      '1',
      '--json',
      '--method',
      ...method,
    ];
    const alone = JSON.parse(folder.run(...words, '-o', 'alone')).model;
    const server = await folder.serve(...words, '-o', 'watched', '--view');
    await ask(server, 'training', { action: 'pause' });
    const request = { size: [32, 32], time: 0, sharp: true, view: { translation: [0, 0, 4], fov: 40 } };
    const waitFor = async (holds) => {
      while (!holds((await ask(server, 'status')).training)) await setTimeout(5);
    };
    await waitFor(({ isStepping }) => isStepping);
    assert.equal((await ask(server, 'frame', request)).status, 200);
    await ask(server, 'training', { action: 'resume' });
    await waitFor(({ curve, ending }) => curve.length > 60 || ending);
    await ask(server, 'frame', request);
    await waitFor(({ ending }) => ending);
    const watched = JSON.parse((await server.ended).stdout).model;
    assert.deepEqual(fs.readFileSync(folder.path(watched)), fs.readFileSync(folder.path(alone)));
  });
}
