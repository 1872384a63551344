import { cpSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { expect } from 'vitest';
import { ROOT, test, tool } from '../support/sandbox.js';
import { inPage, newPage, OUT, startDev, startServer } from '../support/site.js';

const TEAL = 'rgb(15, 118, 110)';

async function installExample(box) {
  const fixture = (name) => path.join(ROOT, 'fixtures', name);
  cpSync(fixture('example-site'), box.work, { recursive: true });
  box.useFixtures();
  const packages = [
    'django',
    'django-htmx',
    fixture('example-maps'),
    fixture('example-charts'),
    path.join(ROOT, 'packages/python-runtime'),
  ];
  await execa(
    tool('uv'),
    ['pip', 'install', '--link-mode=copy', '--python', box.python, ...packages],
    { env: box.env },
  );
}

const replaceIn = (box, name, old, now) => box.write({ [name]: box.read(name).replace(old, now) });

/** What each library has done to the first page. */
async function expectHome({ page, errors, fetched }) {
  await inPage(page, "document.querySelectorAll('.leaflet-marker-icon').length").toBe(4);
  const seen = await page.evaluate(`(async () => ({
    marker: await widthOf(document.querySelector('.leaflet-marker-icon').src),
    layer: style('.leaflet-pane').position,
    ground: await widthOf(style('.ground').backgroundImage),
    route: style('.route').stroke,
    font: (await document.fonts.load('1em bootstrap-icons', '\\uf3e7')).map(({ status }) => status),
    legend: [document.querySelector('#map ul').innerText.trim().split(/\\s+/), style('#map ul').columnGap, style('#map i').color === style('#show i').color],
    tailwind: [style('h1').fontSize, style('.ground').height, style('#join button').paddingLeft],
  }))()`);
  expect(seen).toEqual({
    ...{ marker: 25, layer: 'absolute', ground: 160, route: TEAL, font: ['loaded'] },
    legend: [['Mill', 'Tarn', 'Col', 'Summit'], '24px', false],
    tailwind: ['30px', '288px', '16px'],
  });
  await page.click('#join button');
  await inPage(page, "document.querySelector('#join').textContent").toBe('3 walkers');

  await page.click('text=Shorter route');
  await inPage(page, "document.querySelectorAll('.leaflet-marker-icon').length").toBe(3);

  const before = fetched.length;
  await page.click('#show');
  await page.click('#climb');
  await inPage(
    page,
    "[document.querySelector('#climb').textContent, style('#climb').marginTop]",
  ).toEqual(['Climb: 2280 ft', '8px']);
  const painted =
    "(({ width, height }, context) => context.getImageData(0, 0, width, height).data.some(Boolean))(document.querySelector('#profile canvas'), document.querySelector('#profile canvas').getContext('2d'))";
  expect([await page.evaluate(painted), fetched.length > before, errors]).toEqual([true, true, []]);
}

test('a Django site on real libraries is built, and updates while it is edited', {
  timeout: 400_000,
}, async ({ box }) => {
  await installExample(box);
  box.write({ 'frontend/home.css': `${box.read('frontend/home.css')}@source "../**/*.yaml";` });
  expect((await box.ok('build --locked')).stderr).not.toContain('warning');
  for (const name of [
    'bootstrap',
    'bootstrap-icons',
    'chart.js',
    'leaflet',
    'react-dom',
    'svelte',
    'tailwindcss',
    '@vue/runtime-core',
  ]) {
    expect(box.read(`${OUT}/THIRD-PARTY-LICENSES.txt`)).toMatch(new RegExp(`^${name} \\d`, 'm'));
  }
  const { origin } = await startServer(
    box.python,
    (address) => ['manage.py', 'runserver', '--noreload', address],
    { cwd: box.work },
  );
  expect(await (await fetch(origin)).text()).toContain('>2 walkers</button>');
  const home = await newPage();
  const { page } = home;
  await page.goto(origin);
  await expectHome(home);
  await page.click('text=Count in Polish');
  for (const label of ['2 osoby', '3 osoby', '4 osoby']) await page.click(`text=${label}`);
  await inPage(page, "document.querySelector('#join').textContent").toBe('5 osób');
  await page.goto(`${origin}/agenda/`);
  expect(
    await page.evaluate(
      "[style('.btn').backgroundColor, document.querySelector('.card-countdown').textContent]",
    ),
  ).toEqual([TEAL, 'today']);

  expect((await box.ok('build')).stderr).toMatch(/^up to date/);
  box.edit({ 'example_maps/templates/maps/new.html': '<p class="pt-11">' });
  box.write({
    'shop/templates/new.html': '<p class="pb-13">',
    '.gitignore': 'ignored/',
    'ignored/a.html': '<p class="pl-15">',
  });
  await box.ok('build');
  await page.goto(origin);
  expect(
    await page.evaluate("(document.body.className = 'pt-11 pb-13 pl-15', style().padding)"),
  ).toBe('44px 0px 52px');

  box.write({ 'data/new.yaml': 'class: mt-21' });
  await box.ok('build');
  await page.reload();
  expect(await page.evaluate("(document.body.className = 'mt-21', style().marginTop)")).toBe(
    '84px',
  );

  const dev = await startDev(box);
  await page.goto(origin);
  await expectHome(home);
  await page.evaluate('window.kept = true');
  replaceIn(box, 'frontend/islands/Join.tsx', /px-4(.*\[walkers\]\)\})/s, 'px-9$1!');
  await inPage(
    page,
    "[document.querySelector('#join').textContent, style('#join button').paddingLeft, window.kept]",
  ).toEqual(['3 walkers!', '36px', true]);
  replaceIn(
    box,
    `${box.site}/example_maps/frontend/Legend.vue`.replace(box.root, '..'),
    '{{ name }}',
    '{{ name }}!',
  );
  await inPage(
    page,
    "[document.querySelector('#map ul').textContent.includes('Mill!'), window.kept]",
  ).toEqual([true, true]);
  box.write({ 'frontend/overrides/maps/_theme.scss': '$route: red;' });
  await inPage(page, "[style('.route').stroke, style('#map i').color, window.kept]").toEqual([
    'rgb(255, 0, 0)',
    'rgb(255, 0, 0)',
    true,
  ]);
  replaceIn(box, 'walks/templates/walks/home.html', 'text-3xl', 'text-5xl');
  await inPage(page, "[style('h1').fontSize, !!window.kept]").toEqual(['48px', false]);

  dev.child.kill('SIGKILL');
  await dev.child;
  await page.goto(origin);
  await inPage(page, "document.querySelector('#join').textContent").toBe('2 walkers');
});
