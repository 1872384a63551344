// What a calmjs plugin can do to a site, and what calmjs inspect shows of it.
import { expect } from 'vitest';
import { test } from '../support/sandbox.js';
import { inPage, openLive, project, startDev, visit } from '../support/site.js';

function withPlugin(box, setup, files) {
  box.install('tool', {
    js: {
      'a.js': '',
      'plugin.mjs': `import fs from 'node:fs';\nexport default { name: 'tool', setup(api) { ${setup} } };`,
    },
    entryPoints: '[calmjs.plugins]\ntool = tool',
  });
  project(box, files, ['tool']);
}

const LANGUAGES = `
  api.addLanguage({ name: 'Shout', family: 'script', extensions: ['.shout'], compile({ text }) {
    const line = text.split('\\n').indexOf('whisper') + 1;
    if (line) throw Object.assign(new Error('too quiet'), { line });
    return { code: 'export default ' + JSON.stringify(text.toUpperCase()), css: 'body { left: 2px }' };
  } });
  api.addLanguage({ name: 'Gaps', family: 'style', extensions: ['.gap'], compile({ file, text, findStylesheet, readText }) {
    return { code: 'body { top: ' + readText(findStylesheet(text, file + '/..')) + ' }' };
  } });`;

test("a plugin's languages are built, followed under dev and inspected", async ({ box }) => {
  withPlugin(box, LANGUAGES, {
    'entries/home.js': "import text from '../a.shout'; window.v = text;",
    'entries/look.gap': '../size.gap',
    'a.shout': 'hello',
    'size.gap': '3px',
  });
  const seen = '[v, style().left, style().top]';
  await box.ok('build');
  expect(await visit(box, seen, ['home', 'look'])).toEqual(['HELLO', '2px', '3px']);

  const { site, rsbuild } = await box.view('inspect --json');
  expect(site.languages).toEqual(['Sass', 'Shout', 'Gaps']);
  expect(site.entries.map(({ name, kind }) => [name, kind])).toEqual([
    ['home', 'script'],
    ['look', 'stylesheet'],
  ]);
  expect(rsbuild).toContain('calmjs:resolve');

  box.write({ 'frontend/a.shout': 'hello\nwhisper' });
  await box.fails('build', ['a.shout:2: too quiet']);
  box.write({ 'frontend/a.shout': 'again' });
  const { page } = await openLive(await startDev(box), ['home', 'look']);
  await inPage(page, seen).toEqual(['AGAIN', '2px', '3px']);
  box.write({ 'frontend/size.gap': '4px' });
  await inPage(page, 'style().top').toBe('4px');
});

test('advice hears of publishing only when something is published', async ({ box }) => {
  const hooks = ['afterLink', 'beforePublish', 'afterPublish', 'success'];
  const advice = hooks.map((hook) => `${hook}() { fs.appendFileSync('heard.txt', '${hook} '); }`);
  withPlugin(box, `api.addAdvice({ toolchains: ['site'], ${advice} });`, { 'entries/home.js': '' });
  await box.ok('check');
  await box.ok('inspect');
  const { child } = await startDev(box);
  child.kill('SIGINT');
  await child;
  expect(box.read('heard.txt')).toBe('afterLink ');
  await box.ok('build');
  expect(box.read('heard.txt')).toBe(`afterLink ${hooks.join(' ')} `);
});

test.for(['finishMake', 'done'])(
  'a file removed at %s is not in the next build',
  async (hook, { box }) => {
    project(box, {
      'entries/home.js':
        "window.v = Object.values(import.meta.glob('../parts/*.js', { eager: true, import: 'default' }));",
      'entries/other.js': "import n from '../n'; window.v = n;",
      'parts/a.js': 'export default 1;',
      'parts/b.js': 'export default 2;',
      'n.ts': "export default 'ts';",
      'n.js': "export default 'js';",
    });
    const doomed = ['frontend/parts/b.js', 'frontend/n.js'];
    box.write({
      'calmjs.config.mjs': `import { rmSync } from 'node:fs';
      const remove = () => ${JSON.stringify(doomed)}.forEach((file) => rmSync(file, { force: true }));
      export default { tools: { rspack: { plugins: [(compiler) => compiler.hooks.${hook}.tap('test', remove)] } } };`,
    });
    await box.ok('build');
    expect([await visit(box, 'v'), await visit(box, 'v', ['other'])]).toEqual([[1, 2], 'js']);
    await box.ok('build');
    expect([await visit(box, 'v'), await visit(box, 'v', ['other'])]).toEqual([[1], 'ts']);
  },
);
