// The size of a minimised artifact that uses a part of d3, against webpack's production mode.
import { statSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { run, sitePackages } from '../scripts/setup.mjs';
import { against, printTable } from './report.mjs';
import { DEPENDENCIES } from './site-sources.mjs';
import { distribution, writeFiles } from './stack.mjs';

const CODE = `import { axisBottom, line, max, scaleLinear, select } from 'd3';
export const draw = (to, data) =>
  select(to).call(axisBottom(scaleLinear().domain([0, max(data)]))).append('path').attr('d', line()(data));
`;

export async function benchD3Size(scratch, { python, calmjs }) {
  const cwd = path.join(scratch, 'd3');
  const metadata = { 'package.json': JSON.stringify({ dependencies: { d3: DEPENDENCIES.d3 } }) };
  const entryPoints = '[calmjs.module]\nplot = plot\n';
  writeFiles(
    sitePackages(python),
    distribution('plot', { entryPoints, metadata, files: { 'index.js': CODE } }),
  );
  writeFiles(cwd, { 'peer.js': CODE });
  for (const line of ['npm --install', 'webpack --optimize-minimize'])
    run(calmjs, [...line.split(' '), 'plot'], { cwd, stdio: 'ignore' });
  const output = { path: cwd, filename: 'peer.min.js', library: { name: 'peer', type: 'umd' } };
  await promisify((await import('webpack')).default)({
    mode: 'production',
    context: cwd,
    entry: './peer.js',
    output,
  });
  const [ours, theirs] = ['plot.js', 'peer.min.js'].map(
    (name) => statSync(path.join(cwd, name)).size,
  );
  printTable(
    ['A part of d3', 'Bytes', 'webpack', 'Ratio', 'Target'],
    [['`webpack --optimize-minimize`', ours, theirs, ...against(ours / theirs, 1.05)]],
  );
}
