import * as acorn from 'acorn';
import { expect } from 'vitest';
import { test } from '../support/sandbox.js';
import { project, visit, written } from '../support/site.js';

const NEWER = (name, n) =>
  `class ${name} { #n = ${n}; static { ${name}.one = 1; } get n() { return this?.#n ?? 0; } }`;

function newSyntax(box) {
  box.npmPackage('newer', {
    'index.js': `${NEWER('Npm', 1)} export default new Npm().n * Npm.one;`,
  });
  project(box, {
    '../package.json': { dependencies: { newer: '1' } },
    'entries/home.js': `import n from 'newer'; import Inline from '../job.js?worker&inline';
      const answer = (worker) => new Promise((done) => { worker.onmessage = ({ data }) => done(data); });
      window.run = () => Promise.all([n, import('../lazy.js').then((lazy) => lazy.n), answer(new Inline()),
        answer(new Worker(new URL('../job.js', import.meta.url))), first.n, second.n]);`,
    'lazy.js': "import './lazy.css'; import one from 'newer'; export const n = one + 1;",
    'lazy.css': 'body { top: 1px }',
    'job.js': "import one from 'newer'; postMessage(one + 2);",
    'entries/old.js': "'use classic'; import '../first.js'; import '../second.js';",
    'first.js': `${NEWER('First', 4)} var first = new First();`,
    'second.js': `${NEWER('Second', 5)} var second = new Second();`,
    'islands/Show.js': 'export default () => {};',
  });
}

const scriptsOf = (box) => Object.entries(written(box)).filter(([name]) => name.endsWith('.js'));

test('all output has only the syntax of the default or the named browsers', async ({ box }) => {
  newSyntax(box);
  await box.ok('build');
  expect(await visit(box, 'run()', ['old', 'home'])).toEqual([1, 2, 3, 3, 4, 5]);
  // Safari 16 has no static blocks. An inline worker's code is in a string.
  for (const [name, code] of scriptsOf(box)) expect(code, name).not.toContain('static{');

  box.write({ '.browserslistrc': 'safari >= 12.1' });
  await box.ok('build --source-map --out-dir old');
  const files = written(box, 'old');
  const scripts = Object.entries(files).filter(([name]) => name.endsWith('.js'));
  expect(scripts.length).toBeGreaterThan(6);
  for (const [name, code] of scripts) {
    // These two are from ES2020, but came with modules.
    const plain = code.replaceAll('import.meta', 'meta').replaceAll('import(', 'load(');
    expect(
      () => acorn.parse(plain, { ecmaVersion: 2019, sourceType: 'module' }),
      name,
    ).not.toThrow();
    expect(code, name).not.toMatch(/\?\?/);
  }
  // Methods are not lowered, so the runtime has to do without the newer ones.
  const body =
    '<script>delete Array.prototype.at; delete Array.prototype.findLast; delete String.prototype.replaceAll; delete Object.hasOwn</script>';
  expect(await visit(box, 'run()', ['old', 'home'], { folder: 'old', body })).toEqual([
    1, 2, 3, 3, 4, 5,
  ]);
  const maps = Object.keys(files).filter((name) => name.endsWith('.js.map'));
  const sources = maps.flatMap((name) => JSON.parse(files[name]).sourcesContent);
  for (const name of ['Npm', 'First']) expect(sources.join()).toContain(`class ${name} { #n`);
});
