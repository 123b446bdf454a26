// Which way is up, where a dropped model lands, and the fields that place an object.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { box, triangleWithClips } from './support.mjs';
import {
  EYE,
  assertNear,
  cameraOf,
  differenceFrom,
  drag,
  drop,
  exportModel,
  knob,
  pixelsAUnit,
  press,
  settled,
  start,
  type,
  valuesOf,
} from './user.mjs';

const downOf = async (page) => (await cameraOf(page))[1];
const boundsOf = (folder, file) => JSON.parse(folder.run('info', file, '--json')).bounds;

// Three splats along +Y, from 0 to 2. Their format says that -Y is up.
const SCAN = [
  'ply\nformat ascii 1.0\nelement vertex 3',
  ...'x y z f_dc_0 f_dc_1 f_dc_2 opacity scale_0 scale_1 scale_2 rot_0 rot_1 rot_2 rot_3'
    .split(' ')
    .map((name) => `property float ${name}`),
  'end_header',
  ...[0, 1, 2].map((y) => `${y / 4} ${y} 0 ${y - 1} 0 0 4 -2 -2 -2 1 0 0 0`),
  '',
].join('\n');

test('turning or removing the first object does not roll the view, and the file shows the same', async (t) => {
  const { folder, page, view, saved } = await start(t, [{ name: 'scan', file: 'scan.ply' }, { file: 'cube.off' }], {
    files: { 'scan.ply': SCAN },
  });
  const before = await downOf(page);
  assert.ok(before[1] > 0.8, '-Y is up');
  await press(page, 'scan');
  await type(page, 'Rotation X', 180);
  assertNear(await downOf(page), before);
  await press(page, 'Remove');
  await settled(page);
  assertNear(await downOf(page), before);
  assert.deepEqual((await saved()).up, [0, -1, 0]);
  await press(page, 'Show everything');
  await page.waitForTimeout(300);
  folder.run('render', 'scene.json', '--size', `${view.width}x${view.height}`, '-o', 'a.png');
  assert.ok((await differenceFrom(page, folder.path('a.png'))) <= 1);
});

test('a scan that opens upside down is righted by the up or by turning it over, and exported so', async (t) => {
  const { folder, page, saved } = await start(t, [{ name: 'scan', file: 'scan.ply' }], { files: { 'scan.ply': SCAN } });
  await page.getByLabel('Up', { exact: true }).selectOption('+Y');
  await settled(page);
  assert.ok((await downOf(page))[1] < -0.8);
  assert.deepEqual((await saved()).up, [0, 1, 0]);
  await exportModel(page, 'splat', folder.path('a.splat'));
  const { min, max } = boundsOf(folder, 'a.splat');
  assertNear([min[1], max[1]], [-2, 0]);

  await press(page, 'Undo');
  await press(page, 'scan');
  await knob(page, 'move-all');
  await press(page, 'Turn over');
  const { up, objects } = await saved();
  assert.deepEqual(up, [0, -1, 0]);
  assertNear([objects[0].rotation[1], objects[0].rotation[3]], [0, 0], 1e-9); // half a turn about a level axis
});

test('a dropped mesh stands upright beside what is there, at a size that suits it', async (t) => {
  const { folder, page, saved } = await start(t, [{ name: 'cube', file: 'cube.off' }, EYE], {
    scene: { up: [0, -1, 0] },
  });
  await drop(page, { 'post.off': box([0, 0, 0], [100, 400, 100]) });
  const post = (await saved()).objects[2];
  assertNear(post.rotation.map(Math.abs), [0, 0, 1, 0]);
  folder.write('post.json', { up: [0, 1, 0], objects: [post] });
  const { min, max } = boundsOf(folder, 'post.json');
  assertNear([min[1], max[1], min[2] + max[2]], [0, 0.5, 0]);
  assert.ok(min[0] > 0.5 && min[0] < 0.7, `it is at ${min[0]}`);
  await press(page, 'Reset');
  assert.deepEqual((await saved()).objects[2], { name: 'post', file: 'added-post/post.off' });
});

test('a dropped glTF stands on the floor at its true size', async (t) => {
  const { folder, page, saved } = await start(t, [{ file: 'cube.off' }], {
    scene: { up: [0, 0, 1], floor: [0, 0, -3], meters_per_unit: 0.25 },
  });
  await drop(page, { 'sail.gltf': triangleWithClips([]) });
  folder.write('sail.json', { objects: [(await saved()).objects[1]] });
  const { min, max } = boundsOf(folder, 'sail.json');
  assertNear([min[2], max[2]], [-3, -3 + 2 / 0.25]);
});

test('scale fields are linked until they are parted', async (t) => {
  const { page, saved } = await start(t, [{ name: 'cube', file: 'cube.off', scale: [1, 2, 3] }]);
  await press(page, 'cube');
  await type(page, 'Scale Y', 1);
  assert.deepEqual(await valuesOf(page, 'Scale'), ['0.5', '1', '1.5']);
  await press(page, 'Keep the proportions');
  await type(page, 'Scale X', 4);
  assert.deepEqual((await saved()).objects[0].scale, [4, 1, 1.5]);
});

test('angles stay as they are typed', async (t) => {
  const { page, saved } = await start(t, [{ name: 'cube', file: 'cube.off' }]);
  await press(page, 'cube');
  for (const angle of [120, 130]) await type(page, 'Rotation Y', angle);
  const half = (65 * Math.PI) / 180;
  assertNear((await saved()).objects[0].rotation, [0, Math.sin(half), 0, Math.cos(half)], 1e-9);
  await page.reload();
  await press(page, 'cube');
  assert.deepEqual(await valuesOf(page, 'Rotation'), ['0', '130', '0']);
  await type(page, 'Rotation Y', 90);
  await type(page, 'Rotation Z', 200);
  assert.deepEqual(await valuesOf(page, 'Rotation'), ['0', '90', '200']);
});

test('a value that is still being typed outlasts a drag of the gizmo', async (t) => {
  const { page, view, saved } = await start(t, [{ name: 'cube', file: 'cube.off' }, EYE]);
  await press(page, 'cube');
  const arm = await knob(page, 'move-x');
  await page.getByLabel('Position Y').fill('0.25');
  await drag(page, arm, [60, 0]);
  assertNear((await saved()).objects[0].translation, [60 / pixelsAUnit(view, 4), 0.25, 0]);
});

test('a field shows what the scene has, and all of it can be read', async (t) => {
  const keyframes = { opacity: { times: [0], values: [0.5] } };
  const { page, saved } = await start(t, [
    { name: 'cube', file: 'cube.off', translation: [-9.57e-7, -123.456789, 0.000123456], keyframes },
  ]);
  await press(page, 'cube');
  const before = ['-9.6e-7', '-123.46', '1.2e-4'];
  assert.deepEqual(await valuesOf(page, 'Position'), before);
  const clipped = (inputs) => inputs.filter((input) => input.scrollWidth > input.clientWidth).map(({ value }) => value);
  assert.deepEqual(await page.locator('input[type=number]').evaluateAll(clipped), []);
  assert.equal(await page.getByLabel('Opacity').count(), 0);
  for (const [text, end] of [
    ['', 'Enter'],
    ['7', 'Escape'],
    ['1e99', 'Tab'],
  ]) {
    await type(page, 'Position Y', text, end);
    assert.deepEqual(await valuesOf(page, 'Position'), before, `${text} and ${end}`);
  }
  assert.equal((await saved()).objects[0].translation[1], -123.456789);
});
