// Compiles src/client/, the code that runs in browsers, into modules that hold it as text. The rest
// of the package imports them as `#client/NAME`, so the command's bundle carries them wherever it goes.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';

const SOURCE = 'src/client';
const OUTPUT = 'dist/client-text';

async function bundle(options) {
  const { outputFiles } = await build({
    bundle: true,
    format: 'esm',
    // For a browser, esbuild would fill in `process.env.NODE_ENV`.
    platform: 'neutral',
    // An npm package is the site's own copy, which Rspack finds.
    packages: 'external',
    write: false,
    logLevel: 'warning',
    ...options,
  });
  return outputFiles[0].text;
}

/** Rspack compiles a module as it does the site's own, and so lowers it for the site's browsers. */
async function asModule(file) {
  const code = await bundle({ entryPoints: [file], target: 'es2022' });
  return `export default ${JSON.stringify(code)};\n`;
}

/**
 * A part of Rspack's runtime is given its data as a literal, in the place of `__data`. A build lowers
 * it with the finished chunk.
 */
async function asRuntimePart(file) {
  const contents = `import run from ${JSON.stringify(`./${file}`)}; run(__data);`;
  const code = await bundle({ stdin: { contents, resolveDir: '.' }, target: 'es2021' });
  const pieces = JSON.stringify(code.split('__data'));
  return `export default (data) => ${pieces}.join(JSON.stringify(data) ?? '');\n`;
}

/** The renderer is a program for Node.js, which starts CommonJS sooner than an ES module. */
async function asProgram(file) {
  const code = await bundle({
    entryPoints: [file],
    format: 'cjs',
    platform: 'node',
    target: 'node20.19',
  });
  return `export default ${JSON.stringify(code)};\n`;
}

/** A part of the island loader is published as it is, so it is lowered and minified here. */
async function asFinishedModule(file) {
  const code = await bundle({
    entryPoints: [file],
    target: 'es2017',
    supported: { 'import-meta': true, 'dynamic-import': true },
    minify: true,
  });
  return `export default ${JSON.stringify(code)};\n`;
}

const FORMS = { runtime: asRuntimePart, renderer: asProgram, 'loader-parts': asFinishedModule };

async function compile(name) {
  const file = path.join(SOURCE, name);
  const text = await (FORMS[path.dirname(name)] ?? asModule)(file);
  const target = path.join(OUTPUT, name.replace(/\.ts$/, '.js'));
  mkdirSync(path.dirname(target), { recursive: true });
  writeFileSync(target, text);
}

const names = readdirSync(SOURCE, { recursive: true });
await Promise.all(names.filter((name) => /(?<!\.d|\.test)\.ts$/.test(name)).map(compile));
