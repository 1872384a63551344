// The one-file toolchains against their bare engines and the Python calmjs.
import { cpSync, mkdirSync } from 'node:fs';
import path from 'node:path';
import { installPeer } from '../scripts/peer.mjs';
import { CALMJS, createVenv, programIn, sitePackages } from '../scripts/setup.mjs';
import { writeFloors } from './floors.mjs';
import { measure, measurePairs, measureRebuild } from './measure.mjs';
import { against, printTable, seconds } from './report.mjs';
import { writeStack } from './stack.mjs';

export const JOBS = [
  { name: 'npm', line: 'npm --view app', floor: 'node', target: 3, isFromClone: true },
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
  { name: 'scss', line: 'scss -w app', floor: 'sassEmbedded', target: 1.2 },
  { name: 'artifact', line: 'artifact build app', floor: 'node', target: 4.5, isFromClone: true },
];

export async function benchFiles(scratch, { calmjs }, { jobs, pairs, skipsLarge, skipsPeer }) {
  function prepare(scale) {
    const [venv, cwd] = ['venv', 'work'].map((name) => path.join(scratch, `${name}-${scale}`));
    createVenv(venv, '--without-pip');
    mkdirSync(cwd);
    const python = programIn(venv, 'python');
    const site = sitePackages(python);
    const modules = writeStack(site, scale);
    const options = { cwd, env: { ...process.env, CALMJS_PYTHON: python } };
    const command = ({ line, isFromClone }) => [
      ...(isFromClone ? [process.execPath, CALMJS] : [calmjs]),
      ...line.split(' '),
    ];
    return {
      site,
      modules,
      options,
      command,
      time: (words, own = options) => measure(python, words, own),
    };
  }

  const usual = prepare(1);
  const floors = writeFloors(path.join(scratch, 'floors'), usual.site, usual.modules);
  const floorOf = (name) =>
    usual.time([process.execPath, ...(name === 'node' ? ['-e', '0'] : [floors[name]])]);
  const results = jobs.map((job) => ({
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

  const againstNpm = ['webpack -w app --optimize-minimize', 'scss -w app'].filter((line) =>
    jobs.some(({ name }) => line.startsWith(name)),
  );
  printTable(
    ['From the wheel', 'Time', 'From npm', 'Ratio', 'Target'],
    againstNpm.map((line) => {
      const from = (isFromClone) => () => usual.time(usual.command({ line, isFromClone }));
      const run = measurePairs(pairs, from(false), from(true));
      return [
        `\`${line}\``,
        seconds(run.seconds),
        seconds(run.floorSeconds),
        ...against(run.ratio, 1.2),
      ];
    }),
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

  if (!skipsLarge) {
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

  if (!skipsPeer) {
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
}
