// Cleaning, levelling, scaling and exporting a scan, as a person does it.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { centersIn, plyOf } from './splats.mjs';
import {
  DATA,
  EYE,
  assertNear,
  cameraOf,
  differenceFrom,
  drag,
  exportModel,
  knob,
  pixelsAUnit,
  press,
  settled,
  shown,
  start,
  type,
} from './user.mjs';

const STEPS = [-1, -0.5, 0, 0.5, 1];
const ODD = {
  '-1,1': { sigma: 0.12 },
  '1,1': { opacity: 0.2 },
  '0,0': { color: [1, 0, 0] },
  '0.5,0': { color: [0.95, 0, 0] },
};

/** Five rows of five splats in the plane z = 0, and one hidden behind the middle. */
const SPLATS = [
  ...STEPS.flatMap((x) => STEPS.map((y) => ({ at: [x, y, 0], ...ODD[[x, y]] }))),
  { at: [0, 0, -1], sigma: 0.02 },
];
const SCAN = { name: 'scan', file: 'scan.ply' };

async function startScan(t, splats = SPLATS, settings = {}) {
  const files = { 'scan.ply': plyOf(splats) };
  const user = await start(t, [EYE, SCAN], { files, scene: { up: [0, 1, 0] }, ...settings });
  const placeOf = ([x, y, z = 0]) => {
    const scale = pixelsAUnit(user.view, 4 - z);
    return [user.middle[0] + x * scale, user.middle[1] - y * scale];
  };
  /** The centres in the saved scene, in its own frame, each as text. */
  const savedCenters = async () => {
    await user.saved();
    user.folder.run('convert', 'scene.json', '-o', 'kept.ply');
    return centersIn(user.folder.path('kept.ply')).map((center) => String(center.map((value) => +value.toFixed(2))));
  };
  return { ...user, placeOf, savedCenters };
}

async function stroke(page, places, modifier) {
  if (modifier) await page.keyboard.down(modifier);
  await page.mouse.move(...places[0]);
  await page.mouse.down();
  for (const place of places.slice(1)) await page.mouse.move(...place, { steps: 3 });
  await page.mouse.up();
  if (modifier) await page.keyboard.up(modifier);
  await settled(page);
}

/** A click is answered by the server before it has any effect. */
async function click(page, place) {
  await Promise.all([page.waitForResponse(/api\/pick/), page.mouse.click(...place)]).then(([reply]) =>
    reply.finished(),
  );
  await settled(page);
}

const readout = (page, text) => page.locator('#readout', { hasText: text }).waitFor();
const selectBy = (page, method) => page.getByLabel('Select by').selectOption(method);

test('each way of selecting deletes just its splats, and undo brings them back', async (t) => {
  const { page, placeOf, savedCenters } = await startScan(t);
  const all = SPLATS.map(({ at }) => String(at));
  const through = (...points) => stroke(page, points.map(placeOf));
  async function assertDeletes(expected) {
    await readout(page, `26 splats · ${expected.length} selected`);
    await page.keyboard.press('Delete');
    await readout(page, new RegExp(`^${26 - expected.length} splats$`));
    const kept = await savedCenters();
    assert.deepEqual(
      all.filter((center) => !kept.includes(center)),
      expected,
    );
    await press(page, 'Undo');
    await readout(page, `26 splats · ${expected.length} selected`);
    await press(page, 'None');
    await readout(page, /^26 splats$/);
  }

  await press(page, 'Select splats');
  const plain = await shown(page);
  await through([-0.7, 0.7], [0.2, -0.2]);
  assert.notEqual(await shown(page), plain);
  await assertDeletes(['-0.5,0,0', '-0.5,0.5,0', '0,0,0', '0,0.5,0', '0,0,-1']);
  assert.equal(await shown(page), plain);

  await page.getByLabel('Visible only').check();
  await through([-0.2, 0.2], [0.2, -0.2]);
  await assertDeletes(['0,0,0']);

  await selectBy(page, 'lasso');
  await through([0.3, 0.3], [1.4, 0.3], [0.3, 1.4]);
  await assertDeletes(['0.5,0.5,0', '0.5,1,0', '1,0.5,0']);

  await selectBy(page, 'brush');
  await through([-1, 0.5], [-1, 0], [-0.5, -0.5]);
  await assertDeletes(['-1,0,0', '-1,0.5,0', '-0.5,-0.5,0']);

  await selectBy(page, 'sphere');
  await through([0, 0], [0.6, 0]);
  await assertDeletes(['-0.5,0,0', '0,-0.5,0', '0,0,0', '0,0.5,0', '0.5,0,0']);

  await selectBy(page, 'size');
  await page.getByLabel('Larger than', { exact: true }).fill('1');
  await assertDeletes(['-1,1,0']);

  await selectBy(page, 'opacity');
  for (const value of ['1', '0.3']) await page.getByLabel('Fainter than', { exact: true }).fill(value);
  await assertDeletes(['1,1,0']);

  await selectBy(page, 'color');
  await click(page, placeOf([0.5, 0]));
  await assertDeletes(['0,0,0', '0.5,0,0']);
});

test('selections combine and invert, and what is split off moves by itself', async (t) => {
  const { page, folder, placeOf, savedCenters, objects } = await startScan(t);
  const source = fs.readFileSync(folder.path('scan.ply'));
  await page.keyboard.press('5');
  await page.keyboard.press('Delete');
  await stroke(
    page,
    [
      [-1.2, 1.2],
      [1.2, 0.8],
    ].map(placeOf),
  );
  await stroke(
    page,
    [
      [0.8, 1.2],
      [1.2, 0.3],
    ].map(placeOf),
    'Shift',
  );
  await stroke(
    page,
    [
      [-1.2, 1.2],
      [0.7, 0.8],
    ].map(placeOf),
    'Control',
  );
  await readout(page, '26 splats · 2 selected');
  await page.keyboard.press('Control+i');
  await readout(page, '24 selected');
  await press(page, 'Invert');
  await readout(page, '· 2 selected');
  assert.equal(await page.locator('#save.unsaved').count(), 0);

  await press(page, 'Split off');
  await type(page, 'Position Z', 2);
  assert.deepEqual(
    (await objects()).map(({ name }) => name),
    ['eye', 'scan', 'scan part'],
  );
  const centers = await savedCenters();
  assert.equal(centers.length, 26);
  assert.deepEqual(centers.slice(24), ['1,0.5,2', '1,1,2']);
  assert.deepEqual(fs.readFileSync(folder.path('scan.ply')), source);
  assert.equal(folder.list('scene.subsets').length, 2);
});

test('the crop box follows its grips, also in a view from the side', async (t) => {
  const { page, view, savedCenters, objects } = await startScan(t);
  await press(page, 'Crop');
  await press(page, 'Add a box');
  await page.getByRole('button', { name: 'Remove the box' }).waitFor();
  await settled(page);
  const [right] = await knob(page, 'crop-x-high');
  await drag(page, await knob(page, 'crop-x-high'), [view.x + view.width / 2 + 0.25 * pixelsAUnit(view, 4) - right, 0]);
  assert.deepEqual([...new Set((await savedCenters()).map((center) => center.split(',')[0]))], ['-1', '-0.5', '0']);

  // From the right, the far side of the box is on the right.
  await press(page, 'Side');
  await settled(page);
  const [far, near] = [await knob(page, 'crop-z-low'), await knob(page, 'crop-z-high')];
  await drag(page, far, [(near[0] - far[0]) / 2, 0]);
  await readout(page, /^15 splats$/);
  assert.ok(!(await savedCenters()).includes('0,0,-1'));

  await page.keyboard.press('Delete');
  await readout(page, /^26 splats$/);
  assert.deepEqual((await objects())[1], SCAN);
});

test('the views look along the levelled axes, and the aids stay out of an exported picture', async (t) => {
  const { page, folder, view } = await startScan(t, SPLATS, { scene: { up: [0, 0, 1], north: [1, 0, 0] } });
  const forward = async () => (await settled(page), await cameraOf(page))[2];
  const plain = await shown(page);
  await press(page, 'Grid');
  await readout(page, 'grid 0.1 units');
  assert.notEqual(await shown(page), plain);
  await press(page, 'Select splats');
  await press(page, 'All');
  await press(page, 'Export');
  const [download] = await Promise.all([page.waitForEvent('download'), page.click('#export-picture')]);
  await download.saveAs(folder.path('picture.png'));
  await press(page, 'None');
  await press(page, 'Grid');
  await settled(page);
  assert.equal(await differenceFrom(page, folder.path('picture.png')), 0);

  for (const [name, expected] of Object.entries({ Front: [1, 0, 0], Side: [0, 1, 0], Top: [0, 0, -1] })) {
    await press(page, name);
    assertNear(await forward(), expected, 1e-9);
  }
  assertNear((await cameraOf(page))[1], [-1, 0, 0], 1e-9); // north is at the top
  await page.locator('#axes [data-axis="2"] text').click();
  assertNear(await forward(), [0, -1, 0], 1e-9);

  await page.getByLabel('Field of view', { exact: true }).fill('90');
  await page.locator('#fov-text', { hasText: '90°' }).waitFor();
  await settled(page);
  const focal = await page.evaluate(async () => (await import('./state.mjs')).state.frame.camera.focal);
  assertNear(focal, [view.height / 2, view.height / 2]);
});

test('three clicks level a slanted floor, and a measured distance scales the export', async (t) => {
  const { page, folder, placeOf, saved } = await startScan(
    t,
    SPLATS.slice(0, 25).map(({ at: [x, y] }) => ({ at: [x, y, -y] })),
  );
  await press(page, 'Level');
  for (const point of [
    [-1, 0, 0],
    [0, 0, 0],
    [1, 0, 0],
  ])
    await click(page, placeOf(point));
  await page.getByText('nearly in a line').waitFor();
  for (const point of [
    [-0.5, -0.5, 0.5],
    [0.5, -0.5, 0.5],
    [0, 1, -1],
  ])
    await click(page, placeOf(point));

  await page.getByText(/up has turned by 4[456]/).waitFor();

  await press(page, 'Measure');
  for (const point of [
    [-1, 0, 0],
    [1, 0, 0],
  ])
    await click(page, placeOf(point));
  await page.locator('#overlay .length', { hasText: /^(2|1\.99|2\.01) units$/ }).waitFor();
  await page.keyboard.type('50,0 cm\n');
  await page.locator('#overlay .length', { hasText: '50 cm' }).waitFor();

  const scene = await saved();
  assertNear(scene.up, [0, Math.SQRT1_2, Math.SQRT1_2], 0.02);
  assertNear([...scene.floor, scene.meters_per_unit], [0, 0, 0, 0.25], 0.02);
  await exportModel(page, 'ply', folder.path('level.ply'));
  const centers = centersIn(folder.path('level.ply'));
  const extent = (axis) => [Math.min, Math.max].map((end) => end(...centers.map((center) => center[axis])));
  assertNear([0, 1, 2].flatMap(extent), [-0.25, 0.25, 0, 0, -0.354, 0.354], 0.012);

  for (const key of ['meters_per_unit', 'floor']) {
    await press(page, 'Undo');
    assert.equal((await saved())[key], undefined);
  }
});

test('a small box holds the middle of the view, and any side can become the front', async (t) => {
  const { page, saved } = await startScan(t);
  await press(page, 'Crop');
  await press(page, 'Add a small box');
  await readout(page, /^10 splats$/);
  await press(page, 'Side');
  await settled(page);
  await press(page, 'Level');
  await press(page, 'Make this side the front');
  assertNear((await saved()).north, [-1, 0, 0], 1e-9);
});

test('on a phone, the options fit and a finger selects', async (t) => {
  const context = { viewport: { width: 390, height: 760 }, hasTouch: true, isMobile: true };
  const { page, middle } = await startScan(t, SPLATS, { context });
  await page.getByRole('button', { name: 'Select splats' }).tap();
  await selectBy(page, 'brush');
  await page.touchscreen.tap(...middle);
  await readout(page, '2 selected');
  await page.getByRole('button', { name: 'Delete', exact: true }).tap();
  await readout(page, /^24 splats$/);
  const { x, width } = await page.locator('#options').boundingBox();
  assert.ok(x >= 0 && x + width <= 390);
});

test('the garden becomes a level table of true size', { skip: !DATA }, async (t) => {
  const { transform_matrix: matrix } = JSON.parse(fs.readFileSync(`${DATA}/cameras/garden.json`)).frames[0];
  const objects = [
    { name: 'eye', matrix, camera: { fov: 48 } },
    { name: 'garden', file: `${DATA}/splats/garden.sog` },
  ];
  const { page, folder, saved } = await start(t, objects, { context: { viewport: { width: 1200, height: 760 } } });
  await press(page, 'Level');
  for (const onPaving of [
    [200, 600],
    [750, 600],
    [740, 500],
  ])
    await click(page, onPaving);
  await press(page, 'Measure');
  for (const atRim of [
    [228, 358],
    [708, 358],
  ])
    await click(page, atRim);
  await type(page, 'Distance in metres', 1.5);

  await press(page, 'Select splats');
  await selectBy(page, 'sphere');
  await stroke(page, [
    [465, 385],
    [865, 385],
  ]);
  await press(page, 'Invert');
  await press(page, 'Delete');
  await selectBy(page, 'opacity');
  await page.getByLabel('Fainter than', { exact: true }).fill('0.05');
  await press(page, 'Delete');
  await saved();
  const { splats: count } = JSON.parse(folder.run('info', 'scene.json', '--json'));
  await readout(page, `${count.toLocaleString('en')} splats`);
  assert.ok(count > 50_000 && count < 400_000, `${count} are left`);

  // In a PLY of splats, -Y is up. Most splats are in two level layers: the paving and the table's top.
  await exportModel(page, 'ply', folder.path('table.ply'));
  const centers = centersIn(folder.path('table.ply'));
  assert.equal(centers.length, count);
  const shareAt = (height) => centers.filter(([, y]) => Math.abs(-y - height) < 0.04).length / count;
  const top = [0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85].reduce((a, b) => (shareAt(b) > shareAt(a) ? b : a));
  assert.ok(shareAt(0) > 0.25 && shareAt(top) > 0.2 && shareAt(0.4) < 0.05);

  await exportModel(page, 'html', folder.path('table.html'));
  assert.match(fs.readFileSync(folder.path('table.html'), 'latin1').slice(0, 20), /^<!doctype html>/i);
});
