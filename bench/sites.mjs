// calmjs build and calmjs dev against Vite, on the same sources.
import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { registryDate } from '../scripts/locked-versions.mjs';
import { npm, run, sitePackages } from '../scripts/setup.mjs';
import { writeApplication } from './application.mjs';
import { calmjsTags, compareDev, viteTags } from './dev-loop.mjs';
import { measure, measurePairs } from './measure.mjs';
import { against, comparisonCells, printTable } from './report.mjs';
import { writeReactSite, writeSiteOfPages } from './site-sources.mjs';
import { writeFiles } from './stack.mjs';

const react = (scale) => (cwd, python) => writeReactSite(cwd, sitePackages(python), scale);
const pages = (number) => (cwd) => writeSiteOfPages(cwd, number);

/** `forced`, `edited` and `bytes` are targets, as multiples of Vite's. `editGrowth` is one against the site before. */
export const SITES = {
  react: [
    { name: 'Two pages', write: react(0), forced: 1.15, bytes: 1.05 },
    { name: 'With 601 modules', write: react(1), forced: 1.15, bytes: 1.05 },
    { name: 'With 6001 modules', write: react(10), forced: 1.15, bytes: 1.05, isLarge: true },
  ],
  pages: [
    { name: '30 pages', write: pages(30), forced: 1.4, edited: 0.9, bytes: 1.25 },
    { name: '300 pages', write: pages(300), forced: 1.4, edited: 0.9, bytes: 1.25, editGrowth: 2 },
  ],
  application: [{ name: 'An application', write: writeApplication, forced: 1.15, bytes: 1.05 }],
};

export function installVite(folder) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(path.join(folder, 'package.json'), '{}');
  const packages = ['vite@8', '@vitejs/plugin-react', '@vitejs/plugin-vue', 'sass-embedded@1'];
  npm(['install', '--silent', `--before=${registryDate()}`, ...packages], { cwd: folder });
  const { version } = JSON.parse(
    readFileSync(path.join(folder, 'node_modules/vite/package.json'), 'utf8'),
  );
  console.log(`\nVite ${version}`);
  return {
    command: [process.execPath, path.join(folder, 'node_modules/vite/bin/vite.js')],
    pluginFile: (name) =>
      createRequire(path.join(folder, 'package.json')).resolve(`@vitejs/plugin-${name}`),
  };
}

/** The scripts and stylesheets that a page fetches before it runs. */
function firstLoad(folder, manifestFile, page) {
  const manifest = JSON.parse(readFileSync(path.join(folder, manifestFile), 'utf8'));
  const chunks = new Set(Object.values(manifest).filter((it) => it.isEntry && it.name === page));
  for (const { imports = [] } of chunks) for (const key of imports) chunks.add(manifest[key]);
  const files = new Set([...chunks].flatMap(({ file, css = [] }) => [file, ...css]));
  const sizes = [...files].map((file) => statSync(path.join(folder, file)).size);
  return { files: files.size, bytes: sizes.reduce((sum, size) => sum + size) };
}

function buildRows({ options, calmjs, vite, python, edits, ...targets }, pairs) {
  const time = (...command) => measure(python, command, options);
  let number = 100;
  const edited = () => {
    writeFiles(options.cwd, edits.script(number++)[0]);
    return time(calmjs, 'build');
  };
  // A forced build finds its files written, while Vite writes all of its own each time.
  const first = () => {
    rmSync(path.join(options.cwd, 'build/calmjs'), { recursive: true });
    return time(calmjs, 'build', '--force');
  };
  return [
    ['`calmjs build --force`', targets.forced, () => time(calmjs, 'build', '--force')],
    ['The same, into an empty folder', targets.forced, first],
    ['`calmjs build`, one file edited', targets.edited ?? 0.7, edited],
    ['`calmjs build`, nothing changed', 0.25, () => time(calmjs, 'build')],
  ].map(([job, target, ours]) => ({
    job,
    target,
    ...measurePairs(pairs, ours, () => time(...vite.command, 'build')),
  }));
}

/** Against the checker alone, which is how a Vite project runs it. */
function typeRows({ options, calmjs, python, typeChecker }, pairs) {
  if (!typeChecker) return [];
  const ours = () => measure(python, [calmjs, 'check', '--types'], options);
  const theirs = () => measure(python, [process.execPath, ...typeChecker], options);
  return [{ job: '`calmjs check --types`', ...measurePairs(pairs, ours, theirs) }];
}

export function writeViteConfig(cwd, { vite: config, vitePlugin }, vite) {
  const plugin = vitePlugin && pathToFileURL(vite.pluginFile(vitePlugin));
  const plugins = plugin ? `[(await import('${plugin}')).default()]` : '[]';
  writeFileSync(
    path.join(cwd, 'vite.config.mjs'),
    `export default { ...${JSON.stringify(config)}, plugins: ${plugins} };\n`,
  );
}

async function devRows({ options, calmjs, vite, edits, page }, browser, pairs) {
  const servers = [
    { command: [calmjs, 'dev'], tagsOf: calmjsTags(path.parse(page).name) },
    { command: [...vite.command, '--host', '127.0.0.1'], tagsOf: viteTags(page) },
  ];
  const { ready, script, stylesheet } = await compareDev(browser, servers, edits, options, pairs);
  return [
    { job: '`calmjs dev`, start to a working page', target: 1, ...ready },
    { job: '`calmjs dev`, a script edited', ...script },
    { job: '`calmjs dev`, a stylesheet edited', ...stylesheet },
  ];
}

function printSite({ name, options: { cwd }, page, bytes }, rows) {
  printTable(
    [name, 'Time', 'Vite', 'Ratio', 'Target', 'Range of ratios', 'Peak memory'],
    rows.map((row) => [
      ...[row.job, ...comparisonCells(row, row.target)],
      row.mebibytes ? `${Math.round(row.mebibytes)} MiB` : '',
    ]),
  );
  const entry = path.parse(page).name;
  const ours = firstLoad(path.join(cwd, 'build/calmjs'), 'manifest.json', entry);
  const theirs = firstLoad(path.join(cwd, 'build/vite'), '.vite/manifest.json', entry);
  const sizes = [ours, theirs].map((load) => `${load.bytes} B in ${load.files} files`);
  printTable(
    ['First load', 'calmjs', 'Vite', 'Ratio', 'Target'],
    [[entry, ...sizes, ...against(ours.bytes / theirs.bytes, bytes)]],
  );
}

/** Each of `sites` is up to ten times the one before. Without a `browser`, `dev` is left out. */
export async function benchSites(scratch, { python, calmjs }, sites, { pairs, browser }) {
  const vite = installVite(path.join(scratch, 'vite'));
  const measured = [];
  for (const { write, ...chosen } of sites) {
    const cwd = path.join(scratch, chosen.name.replaceAll(' ', '-'));
    const written = write(cwd, python);
    writeViteConfig(cwd, written, vite);
    run(calmjs, ['build', '--quiet'], { cwd });
    const site = {
      ...chosen,
      ...written,
      options: { cwd, env: process.env },
      calmjs,
      vite,
      python,
    };
    const fewer = Math.ceil(pairs / 3);
    const rows = [
      ...buildRows(site, site.isLarge ? fewer : pairs),
      ...(browser ? await devRows(site, browser, site.isLarge ? 1 : fewer) : []),
      ...typeRows(site, fewer),
    ];
    printSite(site, rows);
    measured.push(rows);
  }
  if (sites.length < 2) return;
  const [smaller, larger] = measured.slice(-2);
  const { editGrowth } = sites.at(-1);
  const growth = (index, target) =>
    larger[index] && target
      ? [[larger[index].job, ...against(larger[index].seconds / smaller[index].seconds, target, 1)]]
      : [];
  printTable(
    [`${sites.at(-1).name}, against ${sites.at(-2).name.toLowerCase()}`, 'Ratio', 'Target'],
    [...growth(0, 10), ...growth(5, editGrowth), ...growth(6, editGrowth)],
  );
}
