// What the server refuses. Each test speaks only to a viewer that it has started.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { test } from 'node:test';
import { PROGRAM } from './driver.mjs';
import { CUBE, ask, folderOf, upload } from './support.mjs';

const ROUTES = [
  'status',
  'scene',
  'frame',
  'pick',
  'overview',
  'camera',
  'edit',
  'withdraw',
  'select',
  'delete',
  'split',
  'count',
  'undo',
  'redo',
  'save',
  'upload',
  'export',
];
const FILES = { 'cube.off': CUBE, 'scene.json': { objects: [{ name: 'cube', file: 'cube.off' }] } };

async function start(t, ...options) {
  const folder = folderOf(t, FILES);
  const server = await folder.serve('view', 'scene.json', ...options);
  const edit = async (...patch) => ask(server, 'edit', { revision: (await ask(server, 'scene')).revision, patch });
  const assertUntouched = async () => {
    assert.deepEqual((await ask(server, 'scene')).editing.document.objects, FILES['scene.json'].objects);
    assert.deepEqual(folder.list(), Object.keys(FILES));
  };
  return { folder, server, edit, assertUntouched };
}

test('it listens on loopback alone', async (t) => {
  const { server } = await start(t);
  const port = Number(server.address.port).toString(16).toUpperCase().padStart(4, '0');
  const tables = ['/proc/net/tcp', '/proc/net/tcp6'].filter((table) => fs.existsSync(table));
  const rows = tables
    .flatMap((table) => fs.readFileSync(table, 'utf8').split('\n'))
    .map((line) => line.trim().split(/\s+/));
  const listening = rows.filter((row) => row[3] === '0A' && row[1].endsWith(`:${port}`)).map((row) => row[1]);
  assert.deepEqual(listening, [`0100007F:${port}`]);
});

test('every route needs the token, and the page does not', async (t) => {
  const { server, assertUntouched } = await start(t);
  const own = server.address.searchParams.get('token');
  for (const token of ['', own.slice(1), `${own.slice(1)}x`]) {
    for (const route of ROUTES) assert.equal((await ask(server, route, {}, { token })).status, 401, route);
  }
  assert.equal((await ask(server, '', {}, { method: 'GET', path: '/' })).status, 200);
  await assertUntouched();
});

test('a foreign Host or Origin is refused, and a tunnel is not', async (t) => {
  const { server } = await start(t);
  const statusWith = async (headers) => (await ask(server, 'scene', {}, { headers })).status;
  for (const host of ['other.invalid', `localhost.other.invalid:${server.address.port}`, '127.0.0.1.other.invalid'])
    assert.equal(await statusWith({ host }), 403, host);
  for (const origin of ['http://other.invalid', 'null', 'http://127.0.0.1:1'])
    assert.equal(await statusWith({ origin }), 403, origin);
  assert.equal(
    (await ask(server, '', {}, { method: 'GET', path: '/', headers: { host: 'other.invalid' } })).status,
    403,
  );
  assert.equal(await statusWith({ host: 'localhost:9000', origin: 'http://localhost:9000' }), 200);
});

test('an upload past the limit is refused by its size alone', async (t) => {
  const { server, assertUntouched } = await start(t, '--max-upload-mb', '1');
  assert.equal((await ask(server, 'upload', {}, { headers: { 'content-length': 1e12 } })).status, 413);
  assert.equal((await ask(server, 'edit', {}, { headers: { 'content-length': 4_500_000 } })).status, 413);
  assert.equal((await ask(server, 'upload', {}, { headers: { 'content-encoding': 'gzip' } })).status, 400);
  assert.match(
    (await upload(server, { 'large.off': CUBE.padEnd(1_000_001) })).error,
    /large.off: is over the limit of 1 MB/,
  );
  assert.match(
    (await ask(server, 'upload', { files: [{ name: 'a.off', size: 3 }] }, { bytes: CUBE })).error,
    /longer than/,
  );
  assert.match(
    (await ask(server, 'upload', { files: [{ name: 'a.off', size: 999 }] }, { bytes: CUBE })).error,
    /a.off: was cut short/,
  );
  await assertUntouched();
});

test('nothing outside the scene is read or written', async (t) => {
  const { folder, server, edit, assertUntouched } = await start(t);
  folder.write('../outside.off', CUBE);
  folder.write('../outside.mtl', 'newmtl a\nKd 1 0 0\n');
  for (const name of ['../a.off', folder.path('../a.off'), '..\\a.off', '.a.off', ''])
    assert.match((await upload(server, { [name]: CUBE })).error, /not the plain name/, name);
  for (const link of ['../../outside.mtl', folder.path('../outside.mtl')]) {
    const model = `mtllib ${link}\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n`;
    assert.match((await upload(server, { 'a.obj': model })).error, /a.obj: names a file that lies outside/);
  }
  assert.match(
    (await upload(server, { 'a.json': '{"objects": [{"file": "../../outside.off"}]}' })).error,
    /a.json: is no model/,
  );
  const outside = '../outside.off';
  for (const [key, value] of [
    ['file', outside],
    ['occluder', outside],
    ['deform', { proxy: outside }],
    ['deform', { to: outside }],
    ['flipbook', {}],
  ])
    assert.match((await edit({ op: 'add', path: `/objects/0/${key}`, value })).error, /cannot load a new file/, key);
  assert.equal((await ask(server, 'export', { format: '/../../a.ply', time: 0 })).status, 400);
  for (const path of ['/cube.off', '/../outside.off', '/%2e%2e/outside.off'])
    assert.equal((await ask(server, '', {}, { method: 'GET', path })).status, 404, path);
  await assertUntouched();
  assert.deepEqual(folder.list('..'), ['outside.mtl', 'outside.off', 'scene']);
});

test('a bad edit says why, and a stale one is refused', async (t) => {
  const { server, edit, assertUntouched } = await start(t);
  assert.match((await edit({ op: 'add', path: '/objects/0/opacty', value: 1 })).error, /did you mean 'opacity'/);
  assert.match((await edit({ op: 'remove', path: '/objects/7' })).error, /does not fit/);
  assert.equal((await ask(server, 'edit', { revision: 0, patch: [{ op: 'remove', path: '/objects/0' }] })).status, 409);
  assert.equal((await ask(server, 'frame', { size: [100_000, 1], time: 0, view: 0, sharp: true })).status, 400);
  await assertUntouched();
});

test('a save does not replace, unasked, what another program wrote', async (t) => {
  const { folder, server } = await start(t);
  folder.write('scene.json', { objects: [] });
  assert.equal((await ask(server, 'save')).status, 409);
  assert.deepEqual(folder.json('scene.json').objects, []);
  assert.equal((await ask(server, 'save', { overwrite: true })).status, 200);
  assert.equal(folder.json('scene.json').objects.length, 1);
});

test('an output that is no input is not replaced, and a streamed model is not exported in part', async (t) => {
  const folder = folderOf(t, { ...FILES, 'one.splat': '\0'.repeat(12) + 'aaa>'.repeat(3) + 'zzzzzAAA' });
  await assert.rejects(folder.serve('view', 'cube.off', '-o', 'scene.json'), /scene.json: already exists/);
  folder.run('convert', 'one.splat', '-o', 'city/lod-meta.json');
  const server = await folder.serve('view', 'city/lod-meta.json', '--stream');
  assert.match((await ask(server, 'export', { format: 'ply', time: 0 })).error, /is streamed/);
  assert.equal((await ask(server, 'scene')).editing.file, 'city.scene.json');
});

test('a taken port is told plainly', async (t) => {
  const { folder, server } = await start(t);
  const words = ['view', 'scene.json', '--no-browser', '--port', server.address.port];
  const second = spawnSync(PROGRAM, words, { cwd: folder.path(), encoding: 'utf8', timeout: 20_000 });
  assert.equal(second.status, 1);
  assert.match(second.stderr, new RegExp(`port ${server.address.port} is taken`));
});

test('models are saved beside the first, under a name that no file has', async (t) => {
  const folder = folderOf(t, { 'cube.off': CUBE, 'cube.scene.json': 'mine' });
  const server = await folder.serve('view', 'cube.off', '--json');
  await ask(server, 'save');
  assert.deepEqual(folder.json('cube-2.scene.json').objects, [{ name: 'cube', file: 'cube.off' }]);
  assert.equal(JSON.parse((await server.stop()).stdout).address, server.address.href);
});
