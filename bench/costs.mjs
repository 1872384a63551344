// What each piece of calmjs adds to a forced build of 300 pages, over Rspack alone.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { run } from '../scripts/setup.mjs';
import { measure, median } from './measure.mjs';
import { printTable, seconds } from './report.mjs';
import { writeSiteOfPages } from './site-sources.mjs';
import { installVite, writeViteConfig } from './sites.mjs';

/** In the order in which they are added, each with the names of its Rsbuild plugins. */
const PIECES = [
  ["Python's names and overrides in imports", ['resolve']],
  ['Reading the scripts that need it', ['scripts', 'classic-scripts', 'whole-exports']],
  ['Checking and printing each stylesheet', ['css']],
  ['Running each module and stylesheet once a page', ['shared-modules', 'css-order']],
  ["Holding all output to the site's browsers", ['lowering']],
];

const RSPACK = JSON.stringify(createRequire(import.meta.url).resolve('@rspack/core'));

const FLOOR = `const names = require('node:fs').readdirSync('frontend/entries');
require(${RSPACK}).rspack({
  mode: 'production',
  entry: Object.fromEntries(names.map((name) => [name, './frontend/entries/' + name])),
  output: {
    module: true,
    path: require('node:path').resolve('build/rspack'),
    filename: '[name].[contenthash].js',
    cssFilename: '[name].[contenthash].css',
  },
  module: { rules: [{ test: /\\.css$/, type: 'css/auto' }] },
  optimization: {
    splitChunks: { chunks: 'all', minSize: 0, minChunks: 2, maxInitialRequests: 1e9, maxAsyncRequests: 1e9 },
  },
}, (error, stats) => { if (error || stats.hasErrors()) throw error ?? new Error(stats.toString()); });`;

const pluginsOf = (pieces) => pieces.flatMap(([, names]) => names.map((name) => `calmjs:${name}`));

/** A calmjs.config.mjs that leaves these pieces out, and notes when the compilation starts and ends. */
const configWithout = (pieces) => `import { writeFileSync } from 'node:fs';
export default { plugins: [{
  name: 'costs',
  remove: ${JSON.stringify(pluginsOf(pieces))},
  setup(api) {
    const absent = ${JSON.stringify(pluginsOf(PIECES))}.filter((name) => !api.isPluginExists(name));
    if (absent.length > 0) throw new Error('calmjs has no plugin ' + absent);
    const times = [];
    const note = () => void times.push(performance.now() / 1000);
    api.onAfterCreateCompiler(({ compiler: { hooks } }) => {
      hooks.make.tap('costs', note);
      hooks.done.tap('costs', note);
    });
    process.on('exit', () => writeFileSync('times.json', JSON.stringify([...times, performance.now() / 1000])));
  },
}] };`;

export function benchCosts(scratch, { python, calmjs }, rounds) {
  const cwd = path.join(scratch, 'costs');
  const vite = installVite(path.join(scratch, 'vite'));
  writeViteConfig(cwd, writeSiteOfPages(cwd, 300), vite);
  writeFileSync(path.join(cwd, 'floor.cjs'), FLOOR);
  const time = (...command) => measure(python, command, { cwd, env: process.env }).seconds;

  const around = [];
  const buildWith = (count) => () => {
    writeFileSync(path.join(cwd, 'calmjs.config.mjs'), configWithout(PIECES.slice(count)));
    // The timed build then finds its files written, as Rspack alone does.
    run(calmjs, ['build', '--quiet'], { cwd });
    const taken = time(calmjs, 'build', '--force');
    const [start, end, exit] = JSON.parse(readFileSync(path.join(cwd, 'times.json'), 'utf8'));
    around.push([start, exit - end]);
    return taken;
  };
  const jobs = [
    ['Vite', () => time(...vite.command, 'build')],
    ['Rspack alone', () => time(process.execPath, 'floor.cjs')],
    ["calmjs's start, SWC, its chunk rules, the manifest and publishing", buildWith(0)],
    ...PIECES.map(([name], index) => [name, buildWith(index + 1)]),
  ];
  const runs = Array.from({ length: rounds }, () => jobs.map(([, job]) => job()));
  const [peer, ...totals] = jobs.map((_, index) => median(runs.map((times) => times[index])));
  printTable(
    ['Piece', 'It adds', 'Total', `Against Vite's ${seconds(peer)}`],
    totals.map((total, index) => [
      jobs[index + 1][0],
      seconds(total - (totals[index - 1] ?? 0)),
      seconds(total),
      `${(total / peer).toFixed(2)}x`,
    ]),
  );
  const [before, after] = [0, 1].map((side) => seconds(median(around.map((it) => it[side]))));
  console.log(`\ncalmjs takes ${before} before Rspack compiles, and ${after} afterwards.`);
}
