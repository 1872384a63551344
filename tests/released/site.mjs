// The small site whose lock file and output each release records.
import { cpSync, mkdirSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { writeFiles } from '../../bench/stack.mjs';
import { programIn, sitePackages } from '../../scripts/setup.mjs';

/** The project. Its page shows `word`, the version of an npm package, and a lazy chunk's text. */
export const siteSources = (word) => ({
  'pyproject.toml': '[project]\nname = "shop"\nversion = "1"\ndependencies = ["acme-ui"]\n',
  'frontend/entries/home.ts': `import { version } from 'ui'; import '../home.scss';
    import('../lazy').then(({ text }) => { window.shown = ['${word}', version, text]; });`,
  'frontend/lazy.ts': "export const text: string = 'lazy';",
  'frontend/home.scss': '$top: 3px; body { margin-top: $top; background: url(dot.svg) }',
  // Too long to be inlined.
  'frontend/dot.svg': `<svg xmlns="http://www.w3.org/2000/svg" width="7" height="1">${'<g/>'.repeat(1100)}</svg>`,
});

export function installSiteLibrary(site, range = '^2.1.0') {
  writeFiles(site, {
    'acme_ui/__init__.py': '',
    'acme_ui/frontend/index.js':
      "import ms from 'ms/package.json'; export const version = ms.version;",
    'acme_ui/frontend/package.json': JSON.stringify({ dependencies: { ms: range } }),
    'acme_ui-1.0.dist-info/METADATA': 'Metadata-Version: 2.1\nName: acme-ui\nVersion: 1.0\n',
    'acme_ui-1.0.dist-info/entry_points.txt': '[calmjs.frontend]\nui = acme_ui.frontend\n',
  });
}

/** Builds the site with the checkout in `root`, and keeps what that stores. */
export async function recordSite(root, venv, folder) {
  const cwd = path.join(venv, 'shop');
  const calmjs = path.join(root, 'packages/cli/bin/calmjs.js');
  const site = sitePackages(programIn(venv, 'python'));
  writeFiles(cwd, siteSources('stored'));
  // The lock keeps a version that is not the newest, so that a build which ignores it shows.
  for (const range of ['2.1.2', undefined]) {
    installSiteLibrary(site, range);
    await execa(process.execPath, [calmjs, 'build', '--out-dir', 'out', '--python', venv], { cwd });
  }
  mkdirSync(folder, { recursive: true });
  for (const name of ['package.json', 'package-lock.json', 'out']) {
    cpSync(path.join(cwd, name), path.join(folder, name), { recursive: true });
  }
}
