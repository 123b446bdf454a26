// What draws the viewer's frames. Lavapipe stands in for a GPU.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CUBE, ask, folderOf } from './support.mjs';

test('frames and picks come from the GPU that is named', async (t) => {
  const folder = folderOf(t, { 'cube.off': CUBE });
  const gpu = JSON.parse(folder.run('devices', '--json')).gpus.find(({ kind }) => kind === 'software');
  const server = await folder.serve('view', 'cube.off', '--gpu', String(gpu.index), '--json');
  const look = { time: 0, size: [32, 32], view: { fov: 60, translation: [0, 0, 3] } };
  const frame = await ask(server, 'frame', { ...look, sharp: true });
  assert.deepEqual([frame.status, frame.backend, frame.device], [200, 'gpu', gpu.name]);
  const { point } = await ask(server, 'pick', { ...look, pixel: [16, 16] });
  assert.ok(Math.abs(point[2] - 0.5) < 1e-3, `the cube's front is at 0.5, not ${point}`);

  const report = JSON.parse((await server.stop()).stdout);
  assert.equal(report.backend, 'gpu');
  assert.match(report.warnings[0], /is no real GPU/);
});
