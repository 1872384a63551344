import { cpSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { init, parse } from 'es-module-lexer';
import { execa } from 'execa';
import { expect } from 'vitest';
import { ROOT, test } from '../support/sandbox.js';

test('lint refuses an import that points the wrong way', async ({ box }) => {
  const wrong = {
    'core/src/python/up.ts': '../graph/graph.js',
    'core/src/resolve/up.ts': '../build/pipeline.js',
    'core/src/build/up.ts': '@calmjs/toolchain-webpack',
    'parse/src/up.ts': '@calmjs/core',
    'toolchain-rjs/src/up.ts': '@calmjs/toolchain-sass',
    'toolchain-site/src/up.ts': '@calmjs/cli',
  };
  const right = {
    'core/src/graph/down.ts': '../python/names.js',
    'toolchain-rjs/src/down.ts': '@calmjs/core',
  };
  cpSync(`${ROOT}/biome.json`, box.path('biome.json'));
  for (const [name, request] of Object.entries({ ...wrong, ...right })) {
    box.write({ [`packages/${name}`]: `import { a } from '${request}';\n\nexport const b = a;\n` });
  }
  const biome = `${ROOT}/node_modules/@biomejs/biome/bin/biome`;
  const { stdout } = await execa(
    process.execPath,
    [biome, 'lint', '--vcs-enabled=false', '--reporter=github'],
    { cwd: box.work, reject: false },
  );
  const refused = [...stdout.matchAll(/noRestrictedImports,file=(?:.*?\/)?packages\/([^,]+)/g)].map(
    ([, name]) => name,
  );
  expect(refused.sort()).toEqual(Object.keys(wrong).sort());
});

const SITE_FLOW = [
  'client',
  'install',
  'site',
  'plugins',
  'languages',
  'rsbuild',
  'output',
  'python',
  'types',
  'analysis',
  'dev',
  'commands',
];

test('no folder of the site toolchain imports one that comes later in the flow', async () => {
  await init;
  const source = `${ROOT}/packages/toolchain-site/src`;
  const rankOf = (file) => SITE_FLOW.indexOf(path.relative(source, file).split(path.sep)[0]);
  const folders = readdirSync(source, { withFileTypes: true }).filter((item) => item.isDirectory());
  expect(folders.map(({ name }) => name).sort()).toEqual(SITE_FLOW.toSorted());
  const backwards = readdirSync(source, { recursive: true })
    .filter((name) => name.endsWith('.ts') && name !== 'index.ts')
    .map((name) => path.join(source, name))
    .flatMap((file) =>
      parse(readFileSync(file, 'utf8'))[0]
        .filter(({ n }) => n?.startsWith('.') && rankOf(path.resolve(file, '..', n)) > rankOf(file))
        .map(({ n }) => `${file} imports ${n}`),
    );
  expect(backwards).toEqual([]);
});

test('no files of the site toolchain import one another in a circle', async () => {
  await init;
  const source = `${ROOT}/packages/toolchain-site/src`;
  const files = readdirSync(source, { recursive: true }).filter((name) => name.endsWith('.ts'));
  const importsOf = (name) =>
    parse(readFileSync(path.join(source, name), 'utf8'))[0]
      .filter(({ n }) => n?.startsWith('.') && n.endsWith('.js'))
      .map(({ n }) => path.join(name, '..', n.replace(/js$/, 'ts')));
  const imports = new Map(files.map((name) => [name, importsOf(name)]));
  const inCircle = files.filter((name) => {
    const reached = new Set(imports.get(name));
    for (const other of reached) for (const next of imports.get(other) ?? []) reached.add(next);
    return reached.has(name);
  });
  expect(imports.get('site/site.ts')).toContain('site/sources.ts');
  expect(inCircle).toEqual([]);
});
