// Bundles the command into dist/command/, as chunks for bin/chunks.js to run. Node's loader of
// ES modules alone would take longer than `calmjs npm --view` has work to do.
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { parse } from 'acorn';
import { build, transform } from 'esbuild';

const OUTDIR = 'dist/command';

/** Sends each `import()` to the chunk loader: a script that V8 has cached cannot make one. */
function rerouteImports(code) {
  if (!code.includes('import(')) return code;
  const starts = [];
  const visit = (node) => {
    if (node.type === 'ImportExpression') starts.push(node.start);
    for (const child of Object.values(node)) if (child && typeof child === 'object') visit(child);
  };
  visit(parse(code, { ecmaVersion: 'latest' }));
  starts.sort((a, b) => a - b);
  return [0, ...starts].map((start, index) => code.slice(start, starts[index])).join('__');
}

/** esbuild would copy every member of a built-in module, once for each file that imports it. */
const shareBuiltIns = (code) =>
  code.replace(/__toESM\d*\(require\(("node:[\w/]+")\)(, 1)?\)/g, '__builtIn($1)');

function writeChunk(name, code) {
  const head = "(function (module, require, __import, __builtIn, __meta) { 'use strict';";
  writeFileSync(path.join(OUTDIR, name), `${head}${shareBuiltIns(rerouteImports(code))}\n})`);
}

/** These chunks as one script. It exports what the first does, and the others as `__chunks`. */
async function writeScript([name, ...others], texts, target) {
  const members = [name, ...others];
  const contents = [
    `export * from '${name}';`,
    ...others.map((other, index) => `import * as chunk${index} from '${other}';`),
    `export const __chunks = { ${others.map((other, index) => `'${other}': chunk${index}`)} };`,
  ].join('\n');
  const fromMemory = {
    name: 'chunks',
    setup({ onResolve, onLoad }) {
      onResolve({ filter: /./ }, ({ path, kind }) =>
        members.includes(path) && kind === 'import-statement'
          ? { path, namespace: 'chunk' }
          : { path, external: true },
      );
      onLoad({ filter: /./ }, ({ path }) => ({ contents: texts.get(path) }));
    },
  };
  const settings = { format: 'cjs', platform: 'node', target, define: { 'import.meta': '__meta' } };
  const { code } =
    others.length === 0
      ? await transform(texts.get(name), settings)
      : await build({
          ...settings,
          stdin: { contents },
          bundle: true,
          write: false,
          plugins: [fromMemory],
        }).then(({ outputFiles }) => ({ code: outputFiles[0].text }));
  writeChunk(name, code);
}

/** A library that has to load late and without `await`. Gives the files that went in. */
async function writeLibrary(name, target) {
  const { outputFiles, metafile } = await build({
    stdin: { contents: `module.exports = require('${name}');`, resolveDir: '.' },
    ...{ bundle: true, platform: 'node', target, metafile: true, write: false },
  });
  writeChunk(`${name}.js`, outputFiles[0].text);
  return Object.keys(metafile.inputs);
}

/** Gives the files that went in. */
export async function bundleCommand(settings) {
  // Only ES modules can be split, so the chunks become CommonJS afterwards.
  const { outputFiles, metafile } = await build({
    ...settings,
    entryPoints: ['src/main.ts'],
    outdir: OUTDIR,
    write: false,
  });
  const nameOf = (file) => `./${path.basename(file)}`;
  const texts = new Map(outputFiles.map((file) => [nameOf(file.path), file.text]));
  const unwritten = new Set(Object.keys(metafile.outputs));
  const takeWithImports = (file) =>
    unwritten.delete(file)
      ? [
          file,
          ...metafile.outputs[file].imports
            .filter(({ kind }) => kind === 'import-statement')
            .flatMap(({ path }) => takeWithImports(path)),
        ]
      : [];
  // Every command loads these two, so each is one script with all that it imports.
  const joined = ['src/main.ts', 'src/run.ts'].map((source) =>
    takeWithImports([...unwritten].find((file) => metafile.outputs[file].entryPoint === source)),
  );
  mkdirSync(OUTDIR, { recursive: true });
  for (const files of [...joined, ...[...unwritten].map((file) => [file])]) {
    await writeScript(files.map(nameOf), texts, settings.target);
  }
  const resolverInputs = await writeLibrary('enhanced-resolve', settings.target);
  return [...Object.keys(metafile.inputs), ...resolverInputs];
}
