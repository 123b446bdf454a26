// node browser.mjs ENGINE MODEL TRANSFORMS.json [OUT_FOLDER]
//
// Draws with an engine of pages/ on llvmpipe in headless Chromium, and prints the median time of a frame as JSON.
// With OUT_FOLDER it saves the frames, and turns off the engine's shortcuts so that the pictures can be compared.
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';

/** @import { Frames, Transforms } from './pages/frames.mjs' */

const CHROMIUM_ARGUMENTS = [
  '--use-gl=angle',
  '--use-angle=gl-egl',
  '--enable-gpu',
  '--ignore-gpu-blocklist',
  '--disable-gpu-watchdog',
];

const IMPORTS = {
  '@sparkjsdev/spark': '/node_modules/@sparkjsdev/spark/dist/spark.module.js',
  playcanvas: '/node_modules/playcanvas/build/playcanvas.mjs',
  three: '/node_modules/three/build/three.module.js',
  'three/addons/': '/node_modules/three/examples/jsm/',
};

const PAGE = `<!doctype html><link rel="icon" href="data:,">
<script type="importmap">${JSON.stringify({ imports: IMPORTS })}</script><canvas></canvas>`;

/**
 * Serves the page and what it loads, on a free port of this machine.
 * @param {string} modelFile
 * @returns {Promise<{server: http.Server, url: string}>}
 */
async function serve(modelFile) {
  const here = path.dirname(fileURLToPath(import.meta.url));
  const server = http.createServer((request, response) => {
    const { pathname } = new URL(request.url ?? '', 'http://127.0.0.1'); // which has no ".." left
    const isModel = pathname === `/model${path.extname(modelFile)}`;
    const file = isModel ? modelFile : path.join(here, pathname.startsWith('/examples/') ? '../..' : '', pathname);
    if (pathname === '/') {
      response.writeHead(200, { 'content-type': 'text/html' }).end(PAGE);
    } else if (fs.statSync(file, { throwIfNoEntry: false })?.isFile()) {
      const type = isModel ? 'application/octet-stream' : 'text/javascript';
      response.writeHead(200, { 'content-type': type, 'content-length': fs.statSync(file).size });
      fs.createReadStream(file).pipe(response);
    } else {
      response.writeHead(404).end();
    }
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', () => resolve(undefined)));
  const { port } = /** @type {import('node:net').AddressInfo} */ (server.address());
  return { server, url: `http://127.0.0.1:${port}/` };
}

const [engine, modelFile, cameraFile, outFolder] = process.argv.slice(2);
if (!cameraFile) {
  console.error('usage: node browser.mjs ENGINE MODEL TRANSFORMS.json [OUT_FOLDER]');
  process.exit(2);
}
/** @type {Transforms} */
const transforms = JSON.parse(fs.readFileSync(cameraFile, 'utf8'));
const { server, url } = await serve(modelFile);
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
  args: CHROMIUM_ARGUMENTS,
  env: { ...process.env, LIBGL_ALWAYS_SOFTWARE: '1' },
});
try {
  const page = await browser.newPage();
  page.on('pageerror', (error) => console.error(error.message));
  await page.goto(url);
  /** @type {Frames} */
  const { driver, times, pictures } = await page.evaluate(
    async (job) => (await import(`./pages/${job.engine}.mjs`)).drawAll(job.transforms, job.forPictures),
    { engine, transforms, forPictures: Boolean(outFolder) },
  );
  if (!driver.includes('llvmpipe')) throw new Error(`the driver is not llvmpipe but ${driver}`);
  if (outFolder) fs.mkdirSync(outFolder, { recursive: true });
  for (const [view, picture] of pictures.entries()) {
    fs.writeFileSync(path.join(outFolder, `${String(view).padStart(4, '0')}.png`), picture, 'base64');
  }
  times.sort((a, b) => a - b);
  console.log(JSON.stringify({ median_ms: times[times.length >> 1], driver }));
} finally {
  await browser.close();
  server.close();
}
