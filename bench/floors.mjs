// The bare engines on the same files, with nothing of calmjs around them.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { writeFiles } from './stack.mjs';

const locate = (name) => JSON.stringify(createRequire(import.meta.url).resolve(name));

/** Writes a program for each engine into `folder`, and gives their paths. */
export function writeFloors(folder, site, modules) {
  const literal = (name) => JSON.stringify(path.resolve(folder, name));
  const bundler = (engine) => `${engine}({
  mode: 'none',
  entry: ${literal('entry.js')},
  resolve: { modules: [${literal(site)}] },
  output: { path: ${literal('out')}, library: { name: 'all', type: 'umd' } },
}, (error, stats) => { if (error || stats.hasErrors()) throw error ?? new Error(stats.toString()); });`;
  const sass = (
    name,
  ) => `require('node:fs').writeFileSync(${literal('out.css')}, require(${locate(name)}).compile(
  ${literal(path.join(site, 'app/index.scss'))}, { loadPaths: [${literal(site)}], logger: { warn() {} } }).css);`;
  const profile = {
    baseUrl: path.join(folder, 'amd'),
    include: modules,
    optimize: 'none',
    out: path.join(folder, 'amd.js'),
  };
  const programs = {
    webpack: bundler(`require(${locate('webpack')})`),
    rspack: bundler(`require(${locate('@rspack/core')}).rspack`),
    rjs: `require(${locate('requirejs')}).optimize(${JSON.stringify(profile)}, () => {}, (error) => { throw error; });`,
    sassEmbedded: sass('sass-embedded'),
    sass: sass('sass'),
  };
  const wrapped = (name) =>
    `define(function (require, exports, module) {\n${readFileSync(path.join(site, `${name}.js`), 'utf8')}});\n`;
  writeFiles(folder, {
    'entry.js': modules.map((name) => `exports['${name}'] = require('${name}');\n`).join(''),
    ...Object.fromEntries(modules.map((name) => [`amd/${name}.js`, wrapped(name)])),
    ...Object.fromEntries(Object.entries(programs).map(([name, code]) => [`${name}.cjs`, code])),
  });
  return Object.fromEntries(
    Object.keys(programs).map((name) => [name, path.join(folder, `${name}.cjs`)]),
  );
}
