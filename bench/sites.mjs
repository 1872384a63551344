// calmjs build and calmjs dev against Vite, on the same sources.
import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { ensureBrowser } from '../scripts/browser.mjs';
import { npm, run, sitePackages } from '../scripts/setup.mjs';
import { calmjsTags, measureDev, viteTags } from './dev-loop.mjs';
import { measure, measurePairs, median } from './measure.mjs';
import { against, printTable, seconds } from './report.mjs';
import { counter, writeSite } from './site-sources.mjs';

const NAMES = { 0: 'Two pages', 1: 'With 601 modules', 10: 'With 6001 modules' };

function installVite(folder) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(path.join(folder, 'package.json'), '{}');
  npm(['install', '--silent', '--no-audit', 'vite@8', '@vitejs/plugin-react'], { cwd: folder });
  const { version } = JSON.parse(
    readFileSync(path.join(folder, 'node_modules/vite/package.json'), 'utf8'),
  );
  console.log(`\nVite ${version}`);
  return {
    command: [process.execPath, path.join(folder, 'node_modules/vite/bin/vite.js')],
    plugin: pathToFileURL(path.join(folder, 'node_modules/@vitejs/plugin-react/dist/index.js')),
  };
}

/** The JavaScript of a build: all of it, and what each of the two pages loads at first. */
function scriptBytes(folder, name) {
  const manifest = JSON.parse(readFileSync(path.join(folder, name), 'utf8'));
  const sum = (keys) =>
    [...new Set([...keys].map((key) => manifest[key].file))]
      .filter((file) => file.endsWith('.js'))
      .reduce((total, file) => total + statSync(path.join(folder, file)).size, 0);
  const firstLoad = (page) => {
    const keys = new Set(
      Object.keys(manifest).filter((key) => manifest[key].isEntry && manifest[key].name === page),
    );
    for (const key of keys) for (const other of manifest[key].imports ?? []) keys.add(other);
    return sum(keys);
  };
  return {
    'in all': sum(Object.keys(manifest)),
    'first load of home': firstLoad('home'),
    'first load of report': firstLoad('report'),
  };
}

function buildRows({ options, calmjs, vite, python }, pairs) {
  const time = (...command) => measure(python, command, options);
  let edits = 0;
  const edited = () => {
    writeFileSync(path.join(options.cwd, 'frontend/Counter.tsx'), counter(`build ${edits++}`));
    return time(calmjs, 'build');
  };
  return [
    ['`calmjs build --force`', 1.3, () => time(calmjs, 'build', '--force')],
    ['`calmjs build`, one file edited', 0.7, edited],
    ['`calmjs build`, nothing changed', 0.25, () => time(calmjs, 'build')],
  ].map(([job, target, ours]) => ({
    job,
    target,
    ...measurePairs(pairs, ours, () => time(...vite.command, 'build')),
  }));
}

async function devRows({ options, calmjs, vite }, browser, pairs) {
  const runs = [];
  for (let pair = 0; pair <= pairs; pair++) {
    runs.push([
      await measureDev(browser, [calmjs, 'dev'], calmjsTags, options),
      await measureDev(browser, [...vite.command, '--host', '127.0.0.1'], viteTags, options),
    ]);
  }
  return [
    ['`calmjs dev`, start to a working page', 1, 'ready'],
    ['`calmjs dev`, a component edited', 1.5, 'edit'],
    ['`calmjs dev`, a stylesheet edited', 1.5, 'restyle'],
  ].map(([job, target, key]) => {
    const times = runs.slice(1).map((pair) => pair.map((one) => one[key]));
    const ratios = times.map(([ours, theirs]) => ours / theirs);
    const [ours, theirs] = [0, 1].map((side) => median(times.map((pair) => pair[side])));
    return {
      job,
      target,
      seconds: ours,
      floorSeconds: theirs,
      ratio: median(ratios),
      spread: [Math.min(...ratios), Math.max(...ratios)],
    };
  });
}

/** `wheel` is an environment with this platform's wheel installed. */
export async function benchSites(scratch, { python, calmjs }, { pairs, scales, skipsDev }) {
  const vite = installVite(path.join(scratch, 'vite'));
  const { chromium } = await import('playwright-core');
  const browser = await chromium.launch({ executablePath: await ensureBrowser() });
  const forced = {};
  for (const scale of scales) {
    const cwd = path.join(scratch, `site-${scale}`);
    const config = JSON.stringify(writeSite(cwd, sitePackages(python), scale));
    writeFileSync(
      path.join(cwd, 'vite.config.mjs'),
      `import react from '${vite.plugin}';\nexport default { ...${config}, plugins: [react()] };\n`,
    );
    run(calmjs, ['build', '--quiet'], { cwd });
    const options = { cwd, env: process.env };
    const site = { options, calmjs, vite, python };
    const fewer = Math.min(pairs, 3);
    const rows = [
      ...buildRows(site, scale > 1 ? fewer : pairs),
      ...(skipsDev ? [] : await devRows(site, browser, scale > 1 ? 1 : fewer)),
    ];
    forced[scale] = rows[0];
    printTable(
      [NAMES[scale], 'Time', 'Peak memory', 'Vite', 'Ratio', 'Target', 'Range of ratios'],
      rows.map((row) => [
        ...[
          row.job,
          seconds(row.seconds),
          row.mebibytes ? `${Math.round(row.mebibytes)} MiB` : '',
          seconds(row.floorSeconds),
        ],
        ...against(row.ratio, row.target),
        row.spread.map((ratio) => ratio.toFixed(2)).join(' to '),
      ]),
    );
    const theirs = scriptBytes(path.join(cwd, 'build/vite'), '.vite/manifest.json');
    printTable(
      ['JavaScript', 'Bytes', 'Vite', 'Ratio', 'Target'],
      Object.entries(scriptBytes(path.join(cwd, 'build/calmjs'), 'manifest.json')).map(
        ([part, bytes]) => [part, bytes, theirs[part], ...against(bytes / theirs[part], 1.05)],
      ),
    );
  }
  await browser.close();
  if (forced[10] && forced[1]) {
    printTable(
      [
        'Ten times the modules',
        'Peak memory (target: under 1536 MiB)',
        'Of the time with 601',
        'Target',
      ],
      [
        [
          forced[10].job,
          `${Math.round(forced[10].mebibytes)} MiB`,
          ...against(forced[10].seconds / forced[1].seconds, 10, 1),
        ],
      ],
    );
  }
}
