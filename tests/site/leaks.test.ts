// What belongs to the server, or to one machine, stays out of the output.
import { createHash } from 'node:crypto';
import { rmSync, symlinkSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { expect } from 'vitest';
import { ROOT, test, writeTree } from '../support/sandbox.js';
import { library, OUT, project, svg, visit, written } from '../support/site.js';

const SECRET = 'not-for-pages';

const filesWith = (files, text) => Object.keys(files).filter((name) => files[name].includes(text));

test('a variable is published where a script names it, or where the project takes them all', async ({
  box,
}) => {
  const takesAll = `const { env } = process; const { PUBLIC_A } = import.meta.env;
    export default [PUBLIC_A, env.PUBLIC_B, Object.keys(process.env), Object.keys(import.meta.env)]`;
  box.npmPackage('names-some', { 'index.js': takesAll });
  box.npmPackage('names-none', { 'index.js': 'window.bare = [process.env, import.meta.env];' });
  box.write({ 'package.json': { dependencies: { 'names-some': '1', 'names-none': '1' } } });
  library(box, 'ui', { 'index.js': takesAll });
  box.write({ '.env': `PUBLIC_A=a\nPUBLIC_B=b\nPUBLIC_C=c\nPUBLIC_KEY=${SECRET}` });
  project(
    box,
    {
      'entries/home.ts': `import fromNpm from 'names-some'; import 'names-none'; import fromPython from 'ui';
        const { PUBLIC_C } = (import.meta as any).env!;
        window.named = [PUBLIC_C, process.env && process.env.PUBLIC_A, (import.meta.env || {}).PUBLIC_B, import.meta.env?.PUBLIC_A];
        const { env: { PUBLIC_B } } = import.meta;
        window.named.push(PUBLIC_B, 'PUBLIC_A' in import.meta.env);
        window.others = [fromNpm, fromPython];`,
    },
    ['acme-ui'],
  );
  const env = { VITE_SIGNING_KEY: SECRET };
  await box.ok('build --source-map', { env });
  expect(filesWith(written(box), SECRET)).toEqual([]);
  const [named, others] = await visit(box, '[named, others]');
  expect(named).toEqual(['c', 'a', 'b', 'a', 'b', true]);
  const keys = expect.arrayContaining(['PUBLIC_A', 'PUBLIC_B']);
  expect(others).toEqual(Array(2).fill(['a', 'b', keys, keys]));

  box.write({
    'frontend/entries/home.ts': `const { env, url } = import.meta; const name = location.hash || 'PUBLIC_A';
      window.all = [env.MODE, env.PUBLIC_C, url.endsWith('.js'), process.env[name], { ...import.meta.env }.PUBLIC_B];`,
  });
  expect((await box.ok('build')).stderr).not.toContain('warning');
  expect(await visit(box, 'all')).toEqual(['production', 'c', true, 'a', 'b']);
});

const SERVER_FILES =
  `settings.py LOCAL.PY settings.py.bak __pycache__/a.cpython-311.pyc .env .private/key.json
  img/.hidden.svg env/lib/site-packages/a.json node_modules/a/index.js a.test.js notes.json~`.split(
    /\s+/,
  );
const SERVER_DATA =
  `db.sqlite3 db.sqlite3-journal tls/site.pem prod.env dump.sql.gz debug.log.1 id_rsa
  credentials.json secrets.yaml`.split(/\s+/);

/** Fills a folder with files that must not be published, and one image that must. */
function fill(box, folder, names) {
  const secrets = names.map((name) => [name, `"${SECRET}"`]);
  writeTree(box.path(folder), { ...Object.fromEntries(secrets), 'img/a.svg': svg(1) });
  symlinkSync('settings.py', box.path(`${folder}/link.json`));
}

test("no pattern of a site reaches the server's files", async ({ box }) => {
  fill(box, 'shop', [...SERVER_FILES, ...SERVER_DATA]);
  fill(box, 'frontend/public', SERVER_FILES);
  project(box, {
    'data/rows.sqlite': 'rows',
    'entries/home.js': `window.address = (name) => new URL(\`../../shop/\${name}\`, import.meta.url).href;
      window.data = (name) => new URL(\`../data/\${name}\`, import.meta.url).href;
      window.more = (name) => [import(\`../../shop/\${name}?raw\`), import('../../shop/' + name), require(\`../../shop/\${name}\`),
        new URL(\`@py/shop/\${name}\`, import.meta.url)];
      window.found = [require.context('../../shop', true, /./).keys(), Object.keys(import.meta.glob('../../shop/**', { query: '?raw' }))];`,
  });
  box.write({ 'shop/__init__.py': `# ${SECRET}` });
  await box.ok('build');
  expect(filesWith(written(box), SECRET)).toEqual([]);
  expect(box.json('build/calmjs/manifest.json')).toHaveProperty(['public:img/a.svg']);
  const rows = "await (await fetch(data('rows.sqlite'))).text()";
  expect(await visit(box, `[found, await widthOf(address('img/a.svg')), ${rows}]`)).toEqual([
    [['./img/a.svg'], ['../../shop/img/a.svg']],
    1,
    'rows',
  ]);

  box.write({ 'shop/later.py': SECRET });
  symlinkSync('.env', box.path('shop/later.svg'));
  await box.ok('build');
  expect(filesWith(written(box), SECRET)).toEqual([]);
});

test.for(['webpack', 'webpack --engine rspack', 'rjs'])(
  "no pattern under %s reaches the server's files",
  async (command, { box }) => {
    const context =
      command === 'rjs' ? '' : "exports.all = require.context('./data', true, /./).keys();";
    const code = `export const find = (name) => [import(\`./data/\${name}\`), new URL(\`./data/\${name}\`, import.meta.url)];`;
    box.install('app', { js: { 'main.js': code, 'context.js': context } });
    fill(box, `${box.site}/app/data`, [...SERVER_FILES, ...SERVER_DATA]);
    await box.ok(`${command} app`);
    const embedded = [...box.read('app.js').matchAll(/base64,([\w+/]+)/g)].map(([, data]) =>
      atob(data),
    );
    const text = box.read('app.js') + embedded.join();
    expect(text).toContain('img/a.svg');
    expect(text).not.toContain(SECRET);
  },
);

test('a pattern over an absent folder finds nothing, until the folder is there', async ({
  box,
}) => {
  library(box, 'ui', { 'index.js': '' });
  box.write({
    'calmjs.config.mjs': "export default { resolve: { alias: { '@': './frontend' } } };",
  });
  const starts = ['../more/', '@/more/', '#more/', 'ui/more/', '@static/more/'];
  const globs = starts.map((start) => `Object.keys(import.meta.glob('${start}*.js')).length`);
  const imports = starts.map((start) => `import(\`${start}\${name}.js\`)`);
  project(
    box,
    {
      'tsconfig.json': { compilerOptions: { paths: { '#more/*': ['./more/*'] } } },
      'entries/home.js': `import { load } from '../load.js'; window.run = async () => [[${globs}], await load('a')];`,
      'load.js': `window.address = (name) => new URL(\`./more/\${name}.js\`, import.meta.url);
        export const load = (name) => Promise.all([${imports.join().replace('../', './')}]
          .map((loading) => loading.then((module) => module.default, () => 'absent')));`,
    },
    ['acme-ui'],
  );
  const nothing = [Array(5).fill(0), Array(5).fill('absent')];
  const result = () => box.ok('build').then(() => visit(box, 'run()'));
  expect(await result()).toEqual(nothing);
  box.write({ 'frontend/more/a.js': 'export default 1;', 'static/more/a.js': 'export default 3;' });
  box.edit({ 'acme_ui/frontend/more/a.js': 'export default 2;' });
  expect(await result()).toEqual([Array(5).fill(1), [1, 1, 1, 2, 3]]);
  for (const folder of ['frontend', 'static', `${box.site}/acme_ui/frontend`])
    rmSync(box.path(`${folder}/more`), { recursive: true });
  expect(await result()).toEqual(nothing);
});

test('source maps hold no path of the machine, and private ones are not published', async ({
  box,
}) => {
  library(box, 'ui', {
    'Card.vue': '<template><b /></template><style scoped lang="scss">b { top: 0 }</style>',
    'old.js': 'var theirs = 1;',
  });
  box.write({
    'postcss.config.cjs': "module.exports = { plugins: [{ postcssPlugin: 'none', Once() {} }] };",
  });
  project(
    box,
    {
      'package.json': { dependencies: { vue: '^3', jquery: '^3' } },
      'entries/old.js':
        "'use classic'; import 'jquery'; import 'ui/old.js'; import '../strict.js'; var own = 1;",
      'strict.js': `'use strict'; // ${SECRET}\nvar isStrict = (function () { return !this; })();`,
      'entries/home.ts': `import Card from 'ui/Card.vue'; import '../look.scss'; import Job from '../job.js?worker&inline';
        Object.assign(window, { Card, Job, load: (name: string) => import(\`../parts/\${name}.ts\`) });`,
      'parts/cart.ts': `// ${SECRET}\nexport const stack = (): unknown =>\n  new Error().stack;`,
      'job.js': `postMessage(1); // ${SECRET}`,
      'look.scss': `body { top: 1px } // ${SECRET}`,
    },
    ['acme-ui'],
  );
  await box.ok('build --source-map');
  const open = written(box);
  expect(filesWith(open, SECRET)).not.toEqual([]);
  for (const part of [box.root.slice(-6), ROOT.slice(0, -1), 'site-packages/'])
    expect(filesWith(open, part), part).toEqual([]);

  await box.ok('build --private-source-maps');
  const published = written(box);
  expect(filesWith(published, SECRET)).toEqual([]);
  const changed = Object.keys(open).filter(
    (name) => name in published && open[name] !== published[name],
  );
  expect(changed.filter((name) => name.startsWith('assets/'))).toEqual([]);
  const { files } = box.json(`${OUT}/calmjs_artifacts.json`).calmjs_artifacts['manifest.json'];
  const [stack, ids, isStrict] = await visit(
    box,
    "[(await load('cart')).stack(), _sentryDebugIds, await new Promise((done) => setInterval(() => window.own && done(isStrict)))]",
    ['home', 'old'],
  );
  expect(isStrict).toBe(true);
  const [, script, line, column] = /(assets\/[^:]+):(\d+):(\d+)/.exec(stack);
  const digest = createHash('sha384')
    .update(box.read(`${OUT}/${script}`))
    .digest('base64');
  expect(files[script].integrity).toBe(`sha384-${digest}`);

  rmSync(box.path('.calmjs/source-maps'), { recursive: true });
  await box.ok('build --private-source-maps');
  const map = box.json(`.calmjs/source-maps/${script}.map`);
  expect(Object.entries(ids).find(([noted]) => noted.includes(script))[1]).toBe(map.debugId);
  expect(new SourceMap(map).findOrigin(Number(line), Number(column))).toMatchObject({
    fileName: 'calmjs:///frontend/parts/cart.ts',
    lineNumber: 3,
  });
});
