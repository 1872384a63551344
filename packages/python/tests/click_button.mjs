// Serves a folder, clicks the first button of its index.html in Chromium, and prints the value of
// an expression there, with whatever failed on the page.
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import path from 'node:path';
import { findBrowser } from '@calmjs/testing';
import { chromium } from 'playwright-core';

const TYPES = {
  '.html': 'text/html',
  '.css': 'text/css',
  '.js': 'text/javascript',
  '.svg': 'image/svg+xml',
};
const [folder, expression] = process.argv.slice(2);
const errors = [];

const server = createServer(async ({ url }, response) => {
  const file = path.join(folder, new URL(url, 'http://any').pathname);
  const body = await readFile(file).catch(() => undefined);
  if (!body && url !== '/favicon.ico') errors.push(`404 ${url}`);
  response.writeHead(body ? 200 : 404, {
    'content-type': TYPES[path.extname(file)] ?? 'text/plain',
  });
  response.end(body);
});
await once(server.listen(0, '127.0.0.1'), 'listening');
const browser = await chromium.launch({ executablePath: findBrowser([], console) });
try {
  const page = await browser.newPage();
  page.on('pageerror', (error) => errors.push(error.message));
  await page.goto(`http://127.0.0.1:${server.address().port}/index.html`);
  await page.click('button');
  console.log(JSON.stringify([await page.evaluate(expression), errors]));
} finally {
  await browser.close();
  server.close().closeAllConnections();
}
