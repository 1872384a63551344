// npm run bench -- [--pairs 7] [--skip-peer] [--skip-large] [JOB...]
import { cpSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir, totalmem } from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { installPeer } from '../scripts/peer.mjs';
import { CALMJS, createVenv, installAndBuild, programIn, sitePackages } from '../scripts/setup.mjs';
import { writeFloors } from './floors.mjs';
import { measure, measurePairs, measureRebuild } from './measure.mjs';
import { writeStack } from './stack.mjs';

const { values: flags, positionals: chosen } = parseArgs({
  allowPositionals: true,
  options: {
    pairs: { type: 'string', default: '7' },
    'skip-peer': { type: 'boolean' },
    'skip-large': { type: 'boolean' },
  },
});

const JOBS = [
  { name: 'npm', line: 'npm --view app', floor: 'node', target: 2.5 },
  { name: 'webpack', line: 'webpack -w app', floor: 'webpack', target: 1.3, edited: 'lib7/m3.js' },
  {
    name: 'rspack',
    line: 'webpack -w app --engine rspack',
    floor: 'rspack',
    target: 2.5,
    edited: 'lib7/m3.js',
    peerLine: 'webpack -w app',
  },
  { name: 'rjs', line: 'rjs -w app', floor: 'rjs', target: 1.6, edited: 'lib7/m3.js' },
  { name: 'scss', line: 'scss -w app', floor: 'sassEmbedded', target: 1.2, edited: 'lib7/s3.scss' },
  { name: 'artifact', line: 'artifact build app', floor: 'node', target: 3.5 },
].filter(({ name }) => chosen.length === 0 || chosen.includes(name));

installAndBuild();
const scratch = mkdtempSync(path.join(tmpdir(), 'calmjs-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

function prepare(scale) {
  const [venv, cwd] = ['venv', 'work'].map((name) => path.join(scratch, `${name}-${scale}`));
  createVenv(venv, '--without-pip');
  mkdirSync(cwd);
  const python = programIn(venv, 'python');
  const site = sitePackages(python);
  const modules = writeStack(site, scale);
  const options = { cwd, env: { ...process.env, CALMJS_PYTHON: python } };
  const command = ({ line }) => [process.execPath, CALMJS, ...line.split(' ')];
  return {
    site,
    modules,
    options,
    command,
    time: (words, own = options) => measure(python, words, own),
  };
}

const printTable = (heading, rows) =>
  console.log(
    `\n${[heading, heading.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')}`,
  );
const seconds = (value) => `${value.toFixed(2)} s`;
const against = (ratio, target, digits = 2) => [
  `${ratio.toFixed(digits)}x`,
  `${target}x${ratio > target ? ', **missed**' : ''}`,
];

const pairs = Number(flags.pairs);
console.log(
  `${cpus().length} x ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node.js ${process.version}; ${pairs} pairs`,
);

const usual = prepare(1);
const floors = writeFloors(path.join(scratch, 'floors'), usual.site, usual.modules);
const floorOf = (name) =>
  usual.time([process.execPath, ...(name === 'node' ? ['-e', '0'] : [floors[name]])]);
const results = JOBS.map((job) => ({
  job,
  ...measurePairs(
    pairs,
    () => usual.time(usual.command(job)),
    () => floorOf(job.floor),
  ),
}));
printTable(
  ['Job', 'Time', 'Peak memory', 'Floor', 'Ratio', 'Target', 'Range of ratios'],
  results.map(({ job, ...run }) => [
    `\`${job.line}\``,
    seconds(run.seconds),
    `${Math.round(run.mebibytes)} MiB`,
    `${job.floor}, ${seconds(run.floorSeconds)}`,
    ...against(run.ratio, job.target),
    run.spread.map((ratio) => ratio.toFixed(2)).join(' to '),
  ]),
);

const rebuilds = [];
for (const { job, seconds: cold } of results.filter(({ job }) => job.edited)) {
  const time = await measureRebuild(
    usual.command(job),
    usual.options,
    path.join(usual.site, job.edited),
    pairs,
  );
  rebuilds.push([`\`${job.line} --watch\``, seconds(time), ...against(time / cold, 0.2)]);
}
printTable(['One file edited', 'Time', 'Of a cold build', 'Target'], rebuilds);

if (!flags['skip-large']) {
  const large = prepare(10);
  printTable(
    [
      'Ten times the stack',
      'Time',
      'Peak memory (target: under 1536 MiB)',
      'Of the usual stack',
      'Target',
    ],
    results.map(({ job }) => {
      const run = measurePairs(
        Math.min(pairs, 3),
        () => large.time(large.command(job)),
        () => usual.time(usual.command(job)),
      );
      return [
        `\`${job.line}\``,
        seconds(run.seconds),
        `${Math.round(run.mebibytes)} MiB`,
        ...against(run.ratio, 10, 1),
      ];
    }),
  );
}

if (!flags['skip-peer']) {
  // It gets its own copy of the stack, since it writes artifacts there.
  const copy = path.join(scratch, 'peer-site');
  cpSync(usual.site, copy, {
    recursive: true,
    filter: (file) => !file.includes('calmjs_artifacts'),
  });
  const peer = installPeer(copy);
  const measured = new Map();
  printTable(
    ['Job', 'Python calmjs', 'Its peak memory', 'Time', 'Of the Python calmjs'],
    results.map(({ job, seconds: typical }) => {
      const line = job.peerLine ?? job.line;
      const theirs = () => usual.time([...peer.command, ...line.split(' ')], peer.options);
      const first = measured.get(line) ?? theirs();
      measured.set(line, first);
      // A job that takes it half a minute is run once.
      const run =
        first.seconds < 5
          ? measurePairs(pairs, () => usual.time(usual.command(job)), theirs)
          : { seconds: typical, floorSeconds: first.seconds, ratio: typical / first.seconds };
      return [
        `\`${job.line}\``,
        seconds(run.floorSeconds),
        `${Math.round(first.mebibytes)} MiB`,
        seconds(run.seconds),
        `${run.ratio.toPrecision(2)}x`,
      ];
    }),
  );
}
