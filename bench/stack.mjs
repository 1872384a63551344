// Generates the stack that the benchmark builds. At scale 1: an app on 30 libraries, with 601 ES5
// modules (2.3 MB) and 151 stylesheets, among 200 unrelated distributions.
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';

export const count = (length) => Array.from({ length }, (_, index) => index);

export function writeFiles(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), text);
  }
}

/** Twelve functions, each of which starts with `head(n)`. */
export const reports = (label, head) =>
  count(12)
    .map(
      (n) => `${head(n)} (records, settings) {
    var picked = [], most = settings && settings.most || ${n + 5}, at;
    for (at = 0; at < records.length; at += 1) {
        if (picked.length === most) { break; }
        picked.push({ at: at, title: '${label} ' + records[at].title, rank: at % ${n + 3} });
    }
    return picked;
};`,
    )
    .join('\n');

function script(label, imports) {
  const own = reports(label, (n) => `exports.report${n} = function`);
  const levels = imports.map((name) => `, require('${name}').level`).join('');
  return `'use strict';\n${own}\nexports.level = Math.max(0${levels}) + 1;\n`;
}

const stylesheet = (label) =>
  count(20)
    .map(
      (n) =>
        `.${label}-${n} { $pad: ${n}px; padding: $pad * 3; &:focus { margin: $pad; } em { color: #abcde${n % 10}; } }\n`,
    )
    .join('');

const imports = (names) => names.map((name) => `@import "${name}";\n`).join('');

export function distribution(name, { requires = [], entryPoints = '', metadata = {}, files = {} }) {
  const headers = [
    'Metadata-Version: 2.1',
    `Name: ${name}`,
    'Version: 1.0',
    ...requires.map((other) => `Requires-Dist: ${other}`),
  ];
  const inFolder = (folder, tree) =>
    Object.entries(tree).map(([file, text]) => [`${folder}/${file}`, text]);
  return Object.fromEntries([
    ...inFolder(`${name}-1.0.dist-info`, {
      METADATA: `${headers.join('\n')}\n`,
      'entry_points.txt': entryPoints,
      ...metadata,
    }),
    ...inFolder(name, { '__init__.py': '', ...files }),
  ]);
}

function exporting(name, requires, files, more = '') {
  return distribution(name, {
    requires,
    files,
    entryPoints: `[calmjs.module]\n${name} = ${name}\n\n[calmjs.scss]\n${name} = ${name}\n\n${more}`,
    metadata: {
      'package.json': JSON.stringify({ dependencies: { [`npm-${name}`]: '^1.0.0' } }),
      'calmjs_module_registry.txt': 'calmjs.module',
      'calmjs_scss_module_registry.txt': 'calmjs.scss',
    },
  });
}

const ARTIFACTS = `[calmjs.artifacts]
app.webpack.js = calmjs.webpack.artifact:complete_webpack
app.rjs.js = calmjs.rjs.artifact:complete_rjs
app.css = calmjs.sassy.artifact:complete_css
`;

/** Fills a site-packages folder, and gives the names of the modules. */
export function writeStack(site, scale) {
  const libraries = count(30 * scale).map((n) => `lib${n}`);
  for (const n of count(200 * scale)) {
    writeFiles(
      site,
      distribution(`other${n}`, { entryPoints: `[console_scripts]\nother${n} = other${n}:main\n` }),
    );
  }
  for (const [n, name] of libraries.entries()) {
    const below = n === 0 ? [] : [...new Set([2, 3].map((by) => libraries[Math.floor(n / by)]))];
    const scripts = count(20).map((m) => [
      `m${m}.js`,
      script(
        `${name}/${m}`,
        m === 0 ? below.map((other) => `${other}/m0`) : [`${name}/m${m >> 1}`],
      ),
    ]);
    const styles = count(4).map((s) => [`s${s}.scss`, stylesheet(`${name}-${s}`)]);
    const all = ['all.scss', imports(count(4).map((s) => `${name}/s${s}`))];
    writeFiles(site, exporting(name, below, Object.fromEntries([...scripts, ...styles, all])));
  }
  const app = {
    'index.js': script(
      'app',
      libraries.map((name) => `${name}/m19`),
    ),
    'index.scss': imports(libraries.map((name) => `${name}/all`)),
  };
  writeFiles(site, exporting('app', libraries, app, ARTIFACTS));
  return [...libraries.flatMap((name) => count(20).map((m) => `${name}/m${m}`)), 'app/index'];
}
