// Bundles the command line and the library entry points into dist/. One file for each command's
// code starts much faster than the hundreds that yargs and execa would load.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { bundleCommand } from './bundle-command.mjs';

const root = JSON.parse(readFileSync('../../package.json', 'utf8'));
const entry = (specifier) => fileURLToPath(import.meta.resolve(specifier));

const settings = {
  metafile: true,
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  mainFields: ['module', 'main'],
  // The engines load their own files at run time. An installed calmjs gets them from npm.
  external: [...Object.keys(root.dependencies), '@rspack/core'],
  logLevel: 'warning',
};

rmSync('dist', { recursive: true, force: true });
const commandInputs = await bundleCommand(settings);
const { metafile } = await build({
  ...settings,
  entryPoints: {
    library: 'src/library.ts',
    parse: entry('@calmjs/parse'),
    vite: entry('@calmjs/bundler-plugins/vite'),
    webpack: entry('@calmjs/bundler-plugins/webpack'),
  },
  outdir: 'dist',
  banner: {
    js: "import { createRequire as __createRequire } from 'node:module';\nconst require = __createRequire(import.meta.url);",
  },
});

// The bundled libraries' licences travel with them.
const libraries = new Set(
  [...commandInputs, ...Object.keys(metafile.inputs)].flatMap(
    (file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? [],
  ),
);
const notices = [...libraries].sort().flatMap((folder) =>
  readdirSync(folder)
    .filter((name) => /^licen[cs]e/i.test(name))
    .map(
      (name) =>
        `${folder.split('node_modules/').at(-1)}\n\n${readFileSync(path.join(folder, name), 'utf8')}`,
    ),
);
writeFileSync('dist/THIRD_PARTY_LICENSES.txt', notices.join('\n\n----\n\n'));
writeFileSync('dist/bundled-packages.json', JSON.stringify([...libraries].sort()));

// An installed calmjs has no @calmjs packages, so the declarations import each other by path.
function writeDeclaration(name, text) {
  const file = path.join('dist/types', name);
  const up = '../'.repeat(name.split(/[\\/]/).length - 1);
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(
    file,
    text.replace(
      /(['"])@calmjs\/([\w-]+)(?:\/(\w+))?\1/g,
      (_, __, folder, part = 'index') => `'${up}${folder}/${part}.js'`,
    ),
  );
}
writeDeclaration('cli/library.d.ts', readFileSync('src/library.ts', 'utf8'));
for (const folder of [
  'core',
  'parse',
  'bundler-plugins',
  'toolchain-webpack',
  'toolchain-rjs',
  'toolchain-sass',
]) {
  for (const name of readdirSync(`../${folder}/dist`, { recursive: true })) {
    if (name.endsWith('.d.ts')) {
      writeDeclaration(path.join(folder, name), readFileSync(`../${folder}/dist/${name}`, 'utf8'));
    }
  }
}
