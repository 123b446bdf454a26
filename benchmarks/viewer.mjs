// node viewer.mjs drag MODEL      drags the model round in a viewport of 1280x720, and prints the frames a second
// node viewer.mjs train WORD...   runs `terrazzo train WORD... --view` with its page open, and adds the
//                                 browser's processor time to its report
//
// It speaks the DevTools protocol itself. Playwright records every request, which takes a fifth of the two cores.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { CHROMIUM, serve } from '../tests/viewer/driver.mjs';

const [WIDTH, HEIGHT] = [1280, 720];
const WINDOW = { width: WIDTH + 288, height: HEIGHT + 90 }; // with the panel and the bars
const SECONDS = 6;
const MOVES_A_SECOND = 60;

/** @param {string} profile */
function launch(profile) {
  const options = ['--headless', '--no-sandbox', '--disable-gpu', '--no-first-run', '--disable-background-networking'];
  const child = spawn(CHROMIUM, [...options, '--remote-debugging-pipe', `--user-data-dir=${profile}`], {
    stdio: ['ignore', 'ignore', 'ignore', 'pipe', 'pipe'],
  });
  /** @type {((result: any) => void)[]} */
  const waiting = [];
  let unread = '';
  child.stdio[4]?.on('data', (text) => {
    const messages = (unread + text).split('\0');
    unread = messages.pop() ?? '';
    for (const { id, result } of messages.map((message) => JSON.parse(message))) waiting[id]?.(result);
  });
  const input = /** @type {import('node:stream').Writable} */ (child.stdio[3]);
  /** @type {(method: string, params?: object, sessionId?: string) => Promise<any>} */
  const send = (method, params, sessionId) =>
    new Promise((resolve) =>
      input.write(`${JSON.stringify({ id: waiting.push(resolve) - 1, method, params, sessionId })}\0`),
    );
  return { send, close: () => (send('Browser.close'), once(child, 'close')) };
}

/** @type {(browser: ReturnType<typeof launch>, address: URL) => Promise<(method: string, params: object) => Promise<any>>} */
async function open({ send }, address) {
  const { targetId } = await send('Target.createTarget', { url: 'about:blank' });
  const { sessionId } = await send('Target.attachToTarget', { targetId, flatten: true });
  await send('Emulation.setDeviceMetricsOverride', { ...WINDOW, deviceScaleFactor: 1, mobile: false }, sessionId);
  await send('Page.navigate', { url: address.href }, sessionId);
  return (method, params) => send(method, params, sessionId);
}

// In the page. A frame counts if the browser has painted since the last.
const COUNT_FRAMES = `import('./state.mjs').then(({ state, watch }) => {
  window.widths = [];
  let request = 0;
  watch(['frame'], () => {
    cancelAnimationFrame(request);
    request = requestAnimationFrame(() => widths.push(state.frame.camera.size[0]));
  });
  return String(state.frame.camera.size);
})`;

/** @param {Awaited<ReturnType<typeof open>>} send */
async function drag(send) {
  /** @type {(expression: string) => Promise<any>} */
  const evaluate = async (expression) =>
    (await send('Runtime.evaluate', { expression, awaitPromise: true, returnByValue: true }))?.result.value;
  /** @type {(type: string, x: number) => Promise<unknown>} */
  const mouse = (type, x) => send('Input.dispatchMouseEvent', { type, x, y: HEIGHT / 2, button: 'left', buttons: 1 });

  while (!(await evaluate("!!document.querySelector('[data-quality=sharp]')"))) await setTimeout(100);
  const size = await evaluate(COUNT_FRAMES);
  if (size !== `${WIDTH},${HEIGHT}`) throw new Error(`the viewport is ${size}`);
  await mouse('mousePressed', 100);
  const start = performance.now();
  for (let move = 1; move <= SECONDS * MOVES_A_SECOND; ++move) {
    mouse('mouseMoved', 100 + (1050 * move) / (SECONDS * MOVES_A_SECOND)); // once round
    await setTimeout(start + (1000 * move) / MOVES_A_SECOND - performance.now());
  }
  /** @type {number[]} */
  const widths = await evaluate('widths');
  const fps = (1000 * widths.length) / (performance.now() - start);
  return { fps, mean_width: widths.reduce((sum, width) => sum + width) / widths.length };
}

/** @type {(browser: ReturnType<typeof launch>, server: Awaited<ReturnType<typeof serve>>) => Promise<object>} */
async function idle({ send }, server) {
  const secondsSoFar = async () => {
    /** @type {{processInfo: {cpuTime: number}[]}} */
    const { processInfo } = await send('SystemInfo.getProcessInfo');
    return processInfo.reduce((sum, { cpuTime }) => sum + cpuTime, 0);
  };
  await setTimeout(3000); // until the page has loaded
  const [before, start] = [await secondsSoFar(), performance.now()];
  const report = JSON.parse((await server.ended).stdout);
  return { ...report, busy_cores: (1000 * ((await secondsSoFar()) - before)) / (performance.now() - start) };
}

const [task, ...words] = process.argv.slice(2);
const profile = fs.mkdtempSync(path.join(os.tmpdir(), 'terrazzo-'));
const browser = launch(profile);
await setTimeout(2000); // a browser is busy for a while after it starts
const server = await serve(task === 'drag' ? ['view', ...words] : ['train', ...words, '--view', '--json'], '.');
try {
  const page = await open(browser, server.address);
  console.log(JSON.stringify(await (task === 'drag' ? drag(page) : idle(browser, server))));
} finally {
  await Promise.all([browser.close(), server.stop()]);
  fs.rmSync(profile, { recursive: true, force: true });
}
