// The web page that `convert` exports, opened from its file with no network.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { after, test } from 'node:test';
import { CHROMIUM, PROGRAM } from './driver.mjs';
import { launchWithWebGl, openExported, pictureOf } from './exported.mjs';
import { CUBE, box, folderOf } from './support.mjs';

const browser = await launchWithWebGl();
after(() => browser.close());

const WINDOW = { width: 320, height: 180 };

/** A ball of flat splats whose colours change with the place and the view. */
function ball(count, comment = '') {
  const rest = Array.from({ length: 9 }, (_, i) => `f_rest_${i}`);
  const names = ['x y z f_dc_0 f_dc_1 f_dc_2', ...rest, 'opacity scale_0 scale_1 scale_2 rot_0 rot_1 rot_2 rot_3'];
  const rows = Array.from({ length: count }, (_, i) => {
    const z = 1 - (2 * i + 1) / count;
    const [x, y] = [Math.cos, Math.sin].map((wave) => wave(2.4 * i) * Math.sqrt(1 - z * z));
    const color = [Math.sin(5 * x), y, Math.cos(4 * z), 0.3, 0, 0, 0, -0.3, 0, 0, 0, 0.3];
    return [x, y, z, ...color, 2, -2.6, -2.8, -5, 1 + z, -y, x, 0].join(' ');
  });
  const properties = names.flatMap((words) => words.split(' ')).map((name) => `property float ${name}`);
  const header = ['ply', 'format ascii 1.0', `comment ${comment}`, `element vertex ${count}`, ...properties];
  return [...header, 'end_header', ...rows, ''].join('\n');
}

const MODELS = {
  'ball.ply': ball(1500),
  'slab.off': box([-2, -1.3, -2], [2, -1.1, 2], ''), // without a colour, it is lit
  'cube.off': CUBE,
};
const OBJECTS = [{ file: 'slab.off' }, { file: 'ball.ply' }, { file: 'cube.off', translation: [1.2, -0.6, 1.4] }];
const eyeAt = (translation, target = [0, 0, 0]) => ({ translation, camera: { target } });

async function opened(t, file, options = {}) {
  const { page, faults } = await openExported(browser, file, { viewport: WINDOW, ...options });
  t.after(() => page.close().then(() => assert.deepEqual(faults, [])));
  return page;
}

async function exported(t, scene, { files = {}, options = [], context = {} } = {}) {
  const folder = folderOf(t, { ...MODELS, ...files, 'scene.json': scene });
  folder.run('convert', 'scene.json', '-o', 'model.html', ...options);
  return { folder, page: await opened(t, folder.path('model.html'), context) };
}

/** Chromium decodes the PNG. */
function pixelsOf(page, png) {
  return page.evaluate(async (base64) => {
    const image = await createImageBitmap(new Blob([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))]));
    const context = new OffscreenCanvas(image.width, image.height).getContext('2d');
    context.drawImage(image, 0, 0);
    const { data } = context.getImageData(0, 0, image.width, image.height);
    return btoa(Array.from(data, (value) => String.fromCharCode(value)).join(''));
  }, png.toString('base64'));
}

/** Splats are sorted a little after a move, so this may look several times. */
async function assertShows(t, page, folder, scene) {
  const { width, height } = page.viewportSize();
  folder.write('expected.json', scene);
  folder.run('render', 'expected.json', '--size', `${width}x${height}`, '--backend', 'cpu', '-o', 'expected.png');
  const expected = Buffer.from(await pixelsOf(page, fs.readFileSync(folder.path('expected.png'))), 'base64');
  let decibels = 0;
  for (let look = 0; look < 20 && decibels < 30; ++look) {
    const shown = Buffer.from(await pixelsOf(page, await pictureOf(page)), 'base64');
    const squares = shown.reduce((sum, value, i) => sum + (i % 4 < 3 ? (value - expected[i]) ** 2 : 0), 0);
    decibels = 10 * Math.log10((255 ** 2 * 3 * width * height) / squares);
  }
  t.diagnostic(`${decibels.toFixed(1)} dB`);
  assert.ok(decibels >= 30, `${decibels} dB`);
}

function attempt(folder, words, program = PROGRAM) {
  return spawnSync(program, ['convert', ...words], { cwd: folder.path(), encoding: 'utf8' });
}

test('splats and meshes open with the automatic view, and a far or huge model does too', async (t) => {
  const place = { translation: [4e6, 100, -3e6], scale: 2e5 };
  const scene = { background: [0.1, 0.2, 0.3], up: [0, 1, 0], objects: [{ ...place, children: OBJECTS }] };
  const { folder, page } = await exported(t, scene);
  await assertShows(t, page, folder, scene);
  assert.deepEqual(
    folder.list().filter((name) => name.startsWith('.')),
    [],
  );
});

test("the scene's camera, lights, glass and anti-aliased splats are kept, also through --upright", async (t) => {
  const camera = { target: [0, 0, 0], up: [0.2, 1, 0], size: [320, 180], focal: [230, 250], principal: [140, 100] };
  const scene = {
    up: [0, 1, 0.3],
    floor: [0, -1, 0],
    lights: [
      { type: 'ambient', color: [1, 0.5, 0.2], intensity: 0.1 },
      { type: 'directional', direction: [1, -1, 0], intensity: 0.2 },
      { type: 'point', position: [-1.5, 0, 1], color: [0.2, 1, 0.2], range: 3 },
      { type: 'spot', position: [1, 1, -1], direction: [0, -1, 0], intensity: 3 },
    ],
    objects: [
      ...OBJECTS,
      { file: 'fine.ply', translation: [-2, 0, 0], scale: 0.4 },
      { file: 'cube.off', translation: [0, 0, 1.3], opacity: 0.4 },
      { translation: [1, 2, 6], camera },
    ],
  };
  const files = { 'fine.ply': ball(1500, 'antialiased 1') };
  const { folder, page } = await exported(t, scene, { files, options: ['--upright', '--scale', '3'] });
  await assertShows(t, page, folder, scene);
});

test('a crop and --sh-degree apply', async (t) => {
  const [splats, eye] = [{ file: 'ball.ply' }, eyeAt([0, 1, 4])];
  const options = ['--box', '0,-2,-2,2,2,2', '--sh-degree', '0'];
  const { folder, page } = await exported(t, { objects: [splats, eye] }, { options });
  folder.run('convert', 'ball.ply', '-o', 'half.ply', ...options);
  await assertShows(t, page, folder, { objects: [{ file: 'half.ply' }, eye] });
});

test('a run opens at its first training camera, level', async (t) => {
  const rolled = [
    [0.8, 0.6, 0],
    [0.6, -0.8, 0],
    [0, 0, -1],
  ];
  const camera = { img_name: 'a', width: 320, height: 180, position: [0.5, 0, 5], rotation: rolled, fx: 200, fy: 200 };
  const others = OBJECTS.filter(({ file }) => file !== 'ball.ply');
  const scene = { up: [0, 1, 0], objects: [{ file: 'model.ply' }, ...others] };
  const files = { 'cameras.json': [camera], 'model.ply': MODELS['ball.ply'] };
  const { folder, page } = await exported(t, scene, { files });
  const level = { translation: [0.5, 0, 5], camera: { size: [320, 180], focal: [200, 200] } };
  await assertShows(t, page, folder, { objects: [...OBJECTS, level] });
});

// The ball is orbited about its middle, from 4 away. A drag of the window's shorter side is half a turn.
const BALL = { up: [0, 1, 0], objects: [{ file: 'ball.ply' }, eyeAt([0, 0, 4])] };
const ballFrom = (...eye) => ({ ...BALL, objects: [BALL.objects[0], eyeAt(...eye)] });
const UNITS_A_PIXEL = (2 * 4 * Math.tan((20 * Math.PI) / 180)) / WINDOW.height;

test('the mouse and the keys orbit, pan and zoom, and a button goes back', async (t) => {
  const { folder, page } = await exported(t, BALL);
  const drag = async (across, down, button = 'left') => {
    await page.mouse.move(60, 40);
    await page.mouse.down({ button });
    await page.mouse.move(60 + across, 40 + down, { steps: 2 });
    await page.mouse.up({ button });
  };
  await drag(90, 30);
  await assertShows(t, page, folder, ballFrom([-4 * Math.cos(Math.PI / 6), 2, 0]));
  await page.getByRole('button', { name: 'Reset view' }).click();
  await drag(40, 0, 'right');
  await page.mouse.wheel(0, 500);
  const left = -40 * UNITS_A_PIXEL;
  await assertShows(t, page, folder, ballFrom([left, 0, 8], [left, 0, 0]));
  await page.getByRole('button', { name: 'Reset view' }).click();
  for (let press = 0; press < 5; ++press) await page.keyboard.press('ArrowLeft');
  await assertShows(t, page, folder, ballFrom([4 * Math.sin(Math.PI / 5), 0, 4 * Math.cos(Math.PI / 5)]));
});

test('one finger orbits, and two pan and zoom', async (t) => {
  const { folder, page } = await exported(t, BALL, { context: { hasTouch: true, isMobile: true } });
  const session = await page.context().newCDPSession(page);
  const swipe = async (from, to) => {
    for (const [type, places] of Object.entries({ touchStart: from, touchMove: to, touchEnd: [] })) {
      await session.send('Input.dispatchTouchEvent', { type, touchPoints: places.map((x, id) => ({ x, y: 90, id })) });
    }
  };
  await swipe([60], [150]);
  await assertShows(t, page, folder, ballFrom([-4, 0, 0]));
  await page.getByRole('button', { name: 'Reset view' }).tap();
  await swipe([100, 220], [150, 210]);
  const left = -20 * 2 * UNITS_A_PIXEL;
  await assertShows(t, page, folder, ballFrom([left, 0, 8], [left, 0, 0]));
});

test("a phone's window shows the whole model, and the help with the licence", async (t) => {
  const viewport = { width: 180, height: 380 };
  const { page } = await exported(t, { objects: OBJECTS }, { context: { viewport } });
  const pixels = Buffer.from(await pixelsOf(page, await pictureOf(page)), 'base64');
  const columns = [...pixels.keys()].filter((i) => i % 4 === 0 && pixels[i] > 20).map((i) => (i / 4) % viewport.width);
  const [left, right] = [Math.min(...columns), Math.max(...columns)];
  assert.ok(left > 0 && right < viewport.width - 1 && right - left > 0.7 * viewport.width, `${left} to ${right}`);
  await page.setViewportSize({ width: 320, height: 560 });
  await page.getByRole('button', { name: 'Help' }).click();
  await page.getByText('under the MIT licence').click();
  assert.match(await page.innerText('dialog'), /Copyright .* PlayCanvas[^]*Permission is hereby granted/);
  assert.ok(await page.$eval('dialog', (dialog) => dialog.scrollWidth <= dialog.clientWidth));
});

test('without WebGL the page says so, and its name stays text', async (t) => {
  const name = `"><img src=x> &amp; {{main}} 'é`;
  const folder = folderOf(t, { 'cube.off': CUBE });
  folder.run('convert', 'cube.off', '-o', `${name}.html`);
  const plain = await browser.browserType().launch({ executablePath: CHROMIUM, args: ['--disable-3d-apis'] });
  t.after(() => plain.close());
  const { page, faults } = await openExported(plain, folder.path(`${name}.html`), {});
  assert.match(await page.innerText('#notice'), /needs WebGL 2/);
  assert.deepEqual([await page.title(), await page.innerText('h1'), faults], [name, name, []]);
});

test('what the page cannot show gets a warning', (t) => {
  const lights = [{ type: 'environment', shadow: true }];
  const objects = [...OBJECTS, { translation: [0, 0, 4], camera: { lens: 'fisheye' } }, eyeAt([0, 0, 5])];
  const folder = folderOf(t, { ...MODELS, 'scene.json': { lights, objects, background: [1, 1, 1] } });
  const { status, stderr } = attempt(folder, ['scene.json', '-o', 'model.html']);
  assert.equal(status, 0, stderr);
  for (const words of ["camera's lens", 'shadows', 'no environment light', 'left out: every camera but the first;'])
    assert.ok(stderr.includes(words), stderr);
});

test('too many splats are refused, and an older page stays', (t) => {
  const objects = Array(2001).fill({ file: 'ball.ply' });
  const folder = folderOf(t, { 'ball.ply': ball(5000), 'scene.json': { objects }, 'model.html': 'older' });
  const { status, stderr } = attempt(folder, ['scene.json', '-o', 'model.html']);
  assert.equal(status, 1);
  assert.match(stderr, /model.html: 10005000 splats are over .* 10000000; .*terrazzo shrink/);
  assert.equal(fs.readFileSync(folder.path('model.html'), 'utf8'), 'older');
});

test('a missing or wrong renderer is reported before any input is read, with its cure', (t) => {
  const folder = folderOf(t, {});
  const renderer = "it's/share/terrazzo/node_modules/playcanvas";
  for (const name of ["it's/bin", `${renderer}/build`]) fs.mkdirSync(folder.path(name), { recursive: true });
  fs.copyFileSync(PROGRAM, folder.path("it's/bin/terrazzo"));
  for (const files of [{}, { 'build/playcanvas.min.js': '', 'package.json': { version: '1.0.0' } }]) {
    for (const [name, content] of Object.entries(files)) folder.write(`${renderer}/${name}`, content);
    const { status, stderr } = attempt(folder, ['absent.ply', '-o', 'model.html'], folder.path("it's/bin/terrazzo"));
    assert.equal(status, 1);
    assert.match(stderr, /run: npm install --prefix '.*\/it'\\''s\/share\/terrazzo' playcanvas@2\.\d+\.\d+\n$/);
  }
});
