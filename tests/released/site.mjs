// The small site whose lock file, output and dev server each release records.
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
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

async function recordDevServer(server, announcement, folder) {
  try {
    while (!existsSync(announcement) && server.exitCode === null) await sleep(100);
    cpSync(announcement, path.join(folder, '.calmjs-dev.json'));
    const { origin } = JSON.parse(readFileSync(announcement, 'utf8'));
    const answer = await fetch(`${origin}/__calmjs__/entries`);
    writeFileSync(path.join(folder, 'dev-entries.json'), await answer.text());
  } finally {
    server.kill();
    await server;
  }
}

/** Builds and serves the site with the checkout in `root`, and keeps what that stores. */
export async function recordSite(root, venv, folder) {
  const cwd = path.join(venv, 'shop');
  const calmjs = (command, options) =>
    execa(
      process.execPath,
      [
        path.join(root, 'packages/cli/bin/calmjs.js'),
        command,
        '--out-dir',
        'out',
        '--python',
        venv,
      ],
      { cwd, ...options },
    );
  const site = sitePackages(programIn(venv, 'python'));
  writeFiles(cwd, siteSources('stored'));
  // The lock keeps a version that is not the newest, so that a build which ignores it shows.
  for (const range of ['2.1.2', undefined]) {
    installSiteLibrary(site, range);
    await calmjs('build');
  }
  mkdirSync(folder, { recursive: true });
  for (const name of ['calmjs-lock.json', 'out']) {
    cpSync(path.join(cwd, name), path.join(folder, name), { recursive: true });
  }
  const announcement = path.join(cwd, 'out/.calmjs-dev.json');
  await recordDevServer(calmjs('dev', { reject: false }), announcement, folder);
}
