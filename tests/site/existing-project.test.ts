// The files of the guide "Move an existing project", over the sources that each set-up has.
import { expect } from 'vitest';
import { blocksOf } from '../support/guides.js';
import { test } from '../support/sandbox.js';
import { svg, visit } from '../support/site.js';

async function move(box, section, sources) {
  box.write({ 'pyproject.toml': '[project]\nname = "shop"\nversion = "1"\n', ...sources });
  for (const { heading, lead, code } of blocksOf('existing-project.md')) {
    const [, verb, name] = /(write|add to the end of) `([^`]+)`:$/i.exec(lead) ?? [];
    // Its PostCSS plugins would take long to install.
    if (!heading.includes(section) || !name || name.startsWith('postcss')) continue;
    box.write({ [name]: (/^add/i.test(verb) ? box.read(name) : '') + code });
  }
  expect((await box.ok('build')).stderr).not.toContain('warning');
}

test('from Vite', async ({ box }) => {
  await move(box, 'Vite', {
    '.env': 'VITE_API=/api',
    'assets/public/icons.svg': svg(7),
    'assets/css/style.css': 'body { top: 1px }',
    'assets/js/parts/word.js': "export default 'word';",
    'assets/js/main.js': `import 'vite/modulepreload-polyfill'; import iconsUrl from '/icons.svg';
      import word from '@/parts/word'; window.v = [word, __VERSION__, import.meta.env.VITE_API];
      window.icons = iconsUrl;`,
  });
  expect(await visit(box, '[...v, style().top, await widthOf(icons)]', ['main', 'style'])).toEqual([
    ...['word', '1.2', '/api', '1px', 7],
  ]);
  box.write({ 'pyproject.toml': box.read('pyproject.toml').replace('"assets"', '"."') });
  await box.fails('build', ['pyproject.toml:5', 'the whole project', 'move public/']);
});

test('from webpack', async ({ box }) => {
  await move(box, 'webpack', {
    'package.json': { devDependencies: { kit: 'file:vendor/kit' } },
    'vendor/kit/package.json': { name: 'kit', version: '1.0.0' },
    'vendor/kit/index.js': 'window.v = 1;',
    'vendor/kit/scss/_kit.scss': 'body { top: $top }',
    'shop/__init__.py': '',
    'shop/static/js/project.js': `import './public-path'; import '../sass/project.scss';
      window.logo = new URL('../logo.svg', import.meta.url).href;`,
    'shop/static/js/public-path.js': `const folder = 'webpack_bundles/'
      __webpack_public_path__ = '/static/' + folder`,
    'shop/static/logo.svg': svg(7),
    'shop/static/js/vendors.js': "import 'kit';",
    'shop/static/sass/project.scss': "@import 'vars'; @import '~kit/scss/kit';",
    'shop/static/sass/vars.scss': '$top: 2px;',
  });
  const seen = '[v, style().top, await widthOf(logo)]';
  expect(await visit(box, seen, ['vendors', 'project'])).toEqual([1, '2px', 7]);
  box.write({ 'pyproject.toml': '[tool.calmjs.entries]\nmain = ["a.js", "b.js"]' });
  await box.fails('build', ['pyproject.toml:2', 'a script that imports these files']);
});

test('from django-compressor', async ({ box }) => {
  await move(box, 'django-compressor', {
    'blog/__init__.py': '',
    'blog/static/blog/_theme.scss': '$top: 3px;',
    'static/img/logo.svg': svg(7),
    'static/scss/site.scss':
      '@import "blog/theme"; body { top: $top; background: url(static("img/logo.svg")) }',
    'static/css/print.css': 'body { left: 4px }',
    'static/vendor/jquery.min.js': 'function $(text) { return text + "!"; }',
    'static/js/site.js': 'var v = $(CONFIG.currency);',
  });
  const seen = '[v, style().top, style().left, await widthOf(style().backgroundImage)]';
  expect(await visit(box, seen, ['site', 'print'])).toEqual(['EUR!', '3px', '4px', 7]);
});
