// Each guide, followed from an empty folder. Those that carry on from another share its project.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, vi } from 'vitest';
import { buildLightWheels, commandsOf, Reader } from '../support/guides.js';
import { CALMJS, test } from '../support/sandbox.js';
import { inPage, newPage } from '../support/site.js';
import { provokeEachError } from '../support/troubleshooting.js';

const SLOW = { timeout: 600_000 };
const DIST = mkdtempSync(path.join(tmpdir(), 'dist-'));
beforeAll(() => buildLightWheels(DIST));
afterAll(() => rmSync(DIST, { recursive: true }));

const readerIn = (box) => new Reader(box, { DIST, CALMJS_CLI: CALMJS });
const textOf = (selector) => `document.querySelector('${selector}').textContent`;

async function expectOrderPage(page, origin) {
  await page.goto(`${origin}/order/`);
  await inPage(page, textOf('.delivery')).toMatch(/^It arrives on \w+day\.$/);
  await inPage(
    page,
    `Promise.all([style('.delivery').color, style('.font-bold').fontWeight,
      widthOf(style('.delivery').backgroundImage), widthOf(document.images[0].src)])`,
  ).toEqual(['rgb(0, 128, 128)', '700', 16, 40]);
  expect(await page.title()).toBe('Your order from Corner Shop');
  await page.click('button');
  await inPage(page, textOf('button')).toBe('Paid');
}

async function expectLibraryOnHomePage(page, origin) {
  await page.goto(origin);
  await inPage(page, `[${textOf('time')}, style('time').color, document.title]`).toEqual([
    'Tuesday 1 January',
    'rgb(220, 20, 60)',
    'Open on Wednesday',
  ]);
}

test('the guides that carry on from the first site', SLOW, async ({ box }) => {
  const reader = readerIn(box);
  const { page, errors } = await newPage();
  const visited = [];
  await reader.follow('first-site.md', async (origin, heading) => {
    if (visited.push(heading) === 1) {
      await reader.follow('scripts-and-styles.md');
      await reader.follow('library.md');
      await reader.run('cd ../shop');
    }
    // `calmjs dev` may still be taking in the last steps, and its reload cuts a visit short.
    const visitBoth = async () => {
      await expectOrderPage(page, origin);
      await expectLibraryOnHomePage(page, origin);
      await page.goto('about:blank');
    };
    await vi.waitFor(visitBoth, { timeout: 120_000, interval: 500 });
  });
  expect(visited).toEqual(['A page that updates as you edit', 'A production build']);

  await reader.follow('tests.md');
  await provokeEachError(reader);

  await reader.follow('islands.md', async (origin) => {
    await page.goto(origin);
    await page.click('text=Walkers: 2');
    await inPage(page, 'document.body.innerText').toMatch(/Walkers: 3.*\d:\d\d:\d\d/s);
  });
  await reader.follow('python-names.md', async (origin) => {
    await page.goto(`${origin}/products/1/`);
    await page.click('text=0 likes');
    await inPage(page, textOf('button')).toBe('1 like');
  });

  // These guides show commands among explanations, on the project that the reader has by then.
  reader.write({
    'vendor/my-widget/package.json': { name: 'my-widget', version: '1.0.0' },
    'frontend/entries/dates.js':
      "import moment from 'moment'; document.title = moment().fromNow();",
  });
  await reader.run('uv run calmjs add moment');
  for (const guide of ['npm-packages.md', 'sizes.md', 'types.md', 'deploying.md']) {
    expect(commandsOf(guide)).not.toEqual([]);
    await reader.run(commandsOf(guide).join('\n'));
  }

  await reader.follow('plugins.md');
  await page.goto((await reader.serve('uv run manage.py runserver')).origin);
  await inPage(page, textOf('body')).toContain('Open all hours');
  expect(errors).toEqual([]);
});

test('the guide for Flask and FastAPI', SLOW, async ({ box }) => {
  const reader = readerIn(box);
  const { page, errors } = await newPage();
  const fonts = ['serif', 'monospace'];
  await reader.follow('flask-and-fastapi.md', async (origin) => {
    const font = fonts.shift();
    await page.goto(origin);
    await page.evaluate('window.kept = true');
    reader.write({ 'frontend/home.css': `body { font-family: ${font} }` });
    await inPage(page, '[style().fontFamily, window.kept]').toEqual([font, true]);
    await page.goto('about:blank');
  });
  await page.goto((await reader.serve('uv run uvicorn main:app')).origin);
  const built = "[style().fontFamily, !!document.querySelector('script[integrity]')]";
  expect([await page.evaluate(built), errors]).toEqual([['monospace', true], []]);
});

test('the guide to one-file builds', SLOW, async ({ box }) => {
  await readerIn(box).follow('one-file-builds.md');
  const { page } = await newPage();
  await page.goto(pathToFileURL(box.path('index.html')).href);
  expect(await page.evaluate(`[${textOf('.clock')}, style('.clock').color]`)).toEqual([
    expect.stringMatching(/^\d\d:\d\d$/),
    'rgb(0, 128, 128)',
  ]);
});
