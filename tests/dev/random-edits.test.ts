// Bursts of quick, random edits under `dev`. After each, an open page must show what the files say.
import { spawnSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect } from 'vitest';
import { test } from '../support/sandbox.js';
import { askDev, inPage, openLive, project, startDev, svg } from '../support/site.js';

const SEED = Number(process.env.SEED ?? 30);
const BURSTS = Number(process.env.BURSTS ?? 4);
/** With this many, an entry is compiled only when a page asks for it. */
const OTHER_PAGES = 60;

/** Each file shows a number in the page. */
const FILES = {
  script: (n) => ({ 'frontend/value.js': `export default ${n};` }),
  sass: (n) => ({ 'frontend/_gap.scss': `$gap: ${n}px;` }),
  env: (n) => ({ '.env': `PUBLIC_N=${n}\n` }),
  island: (n) => ({ 'frontend/islands/Show.js': `export default (it) => { it.append(${n}); };` }),
  image: (n) => ({ 'frontend/public/logo.svg': svg(n) }),
};
const SHOWN = `(async () => ({
  script: window.script,
  sass: parseInt(style().top),
  env: Number(window.env),
  island: Number(document.querySelector('calmjs-root').textContent),
  image: document.querySelector('img').naturalWidth,
}))()`;

const step = fc.record({
  kind: fc.constantFrom(...Object.keys(FILES), 'env', 'visit', 'visit', 'new island', 'clean'),
  pauseMs: fc.constantFrom(0, 5, 20, 60, 150, 400),
});
const bursts = fc.sample(fc.array(step, { minLength: 14, maxLength: 14 }), {
  seed: SEED,
  numRuns: BURSTS,
  unbiased: true,
});

test('an open page ends up with the last of many quick edits', async ({ box }) => {
  const others = Array.from({ length: OTHER_PAGES }, (_, index) => `entries/page${index}.js`);
  project(box, {
    'entries/home.js': `import '../home.scss'; import script from '../value.js';
      Object.assign(window, { script, env: import.meta.env.PUBLIC_N });`,
    'home.scss': '@use "gap"; body { top: gap.$gap }',
    ...Object.fromEntries(others.map((name) => [name, "import '../value.js';"])),
  });
  const expected = {};
  let count = 0;
  let visits = 0;
  function edit(kind) {
    expected[kind] = ++count;
    box.write(FILES[kind](count));
  }
  Object.keys(FILES).forEach(edit);

  const dev = await startDev(box);
  const { page } = await openLive(dev, ['home'], {
    islands: ['Show'],
    body: (url) => `<img src="${url('public:logo.svg')}">`,
  });
  // A page whose files are removed while it loads has no client, so its user has to reload it.
  page.on('response', (response) => {
    const isLost =
      response.status() === 404 && /assets\/(?!.*(hot-update|state))/.test(response.url());
    if (isLost) page.reload().catch(() => {});
  });
  const actions = {
    visit: () => askDev(dev.origin, [`page${visits++ % OTHER_PAGES}`]),
    'new island': () => box.write({ [`frontend/islands/New${++count}.js`]: 'export default 0;' }),
    // This fails if a file is written meanwhile, as it does for a user.
    clean: () => spawnSync('rm', ['-rf', box.path('build')]),
  };
  const ended = dev.child.then(({ signal, exitCode }) => `ended by ${signal ?? exitCode}`);
  async function expectLastEdits() {
    const shown = inPage(page, SHOWN).toEqual(expected);
    expect(await Promise.race([ended, shown.then(() => 'shown')]), dev.output()).toBe('shown');
  }
  for (const burst of bursts) {
    for (const { kind, pauseMs } of burst) {
      (actions[kind] ?? edit)(kind);
      await sleep(pauseMs);
    }
    await expectLastEdits();
    // A page that is opened now gets the files themselves, and no hot update.
    await page.reload().catch(() => {});
    await expectLastEdits();
  }
  expect(dev.output()).not.toMatch(/crashed|unexpected/);
});
