// Real minified libraries through each bundler. Their very long lines show work that is not linear.
import { statSync } from 'node:fs';
import path from 'node:path';
import { run, sitePackages } from '../scripts/setup.mjs';
import { measure, median } from './measure.mjs';
import { printTable, seconds } from './report.mjs';
import { distribution, writeFiles } from './stack.mjs';

const DEPENDENCIES = { 'ace-builds': '1.43.3', 'moment-timezone': '0.6.0', tinymce: '7.9.1' };

const CODE = `import 'ace-builds/src-min-noconflict/ace.js';
import 'moment-timezone/builds/moment-timezone-with-data.min.js';
import 'tinymce/tinymce.min.js';
import 'tinymce/themes/silver/theme.min.js';
export default function () {}
`;

const COMMANDS = ['webpack', 'webpack --engine rspack', 'rjs'];

export function benchMinified(scratch, { python, calmjs }, runs) {
  const cwd = path.join(scratch, 'minified');
  const metadata = { 'package.json': JSON.stringify({ dependencies: DEPENDENCIES }) };
  const entryPoints = '[calmjs.module]\neditor = editor\n';
  writeFiles(
    sitePackages(python),
    distribution('editor', { entryPoints, metadata, files: { 'index.js': CODE } }),
  );
  writeFiles(cwd, { '.keep': '' });
  run(calmjs, ['npm', '--install', 'editor'], { cwd, stdio: 'ignore' });
  const rows = COMMANDS.map((command) => {
    const line = [calmjs, ...command.split(' '), '--overwrite', 'editor'];
    const [, ...timed] = Array.from({ length: runs + 1 }, () =>
      measure(python, line, { cwd, env: process.env }),
    );
    return [
      `\`${command}\``,
      seconds(median(timed.map((item) => item.seconds))),
      Math.round(Math.max(...timed.map((item) => item.mebibytes))),
      statSync(path.join(cwd, 'editor.js')).size,
    ];
  });
  printTable(['Ace, TinyMCE and moment-timezone', 'Time', 'MiB', 'Bytes'], rows);
}
