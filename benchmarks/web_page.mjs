// node web_page.mjs PAGE.html WIDTH HEIGHT OUT.png
//
// Opens an exported page with no network, saves its first picture, and prints the seconds until that as JSON.
import fs from 'node:fs';
import path from 'node:path';
import { launchWithWebGl, openExported, pictureOf } from '../tests/viewer/exported.mjs';

const [file, width, height, out] = process.argv.slice(2);
const browser = await launchWithWebGl();
try {
  const start = performance.now();
  const viewport = { width: Number(width), height: Number(height) };
  const { page, faults } = await openExported(browser, path.resolve(file), { viewport });
  const seconds = (performance.now() - start) / 1000;
  if (await page.isVisible('#notice')) faults.push(await page.innerText('#message'));
  if (faults.length > 0) throw new Error(faults.join('; '));
  fs.writeFileSync(out, await pictureOf(page));
  console.log(JSON.stringify({ seconds }));
} finally {
  await browser.close();
}
