// Each folder of released/ has what one released commit offered and stored. docs/internals/architecture.md
// says how to add one.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { beforeAll, describe, expect } from 'vitest';
import { describeRelease, installStored } from '../released/describe.mjs';
import { installSiteLibrary, siteSources } from '../released/site.mjs';
import { execute } from '../support/execute.js';
import { ROOT, test, tool } from '../support/sandbox.js';
import { inPage, newPage, serve } from '../support/site.js';

const FOLDER = path.join(ROOT, 'tests/released');
const COMMITS = readdirSync(FOLDER).filter((name) => /^[\da-f]+$/.test(name));
const PYTHONPATH = ['python', 'python-runtime']
  .map((name) => path.join(ROOT, 'packages', name, 'src'))
  .join(path.delimiter);

let now: Record<string, string[]>;
beforeAll(async () => {
  now = await describeRelease(ROOT, tool('python'));
});

describe.for(COMMITS)('what %s released', (commit) => {
  const release = path.join(FOLDER, commit);

  test('keeps its flags, exports, Python names and entry points', () => {
    for (const [subject, names] of Object.entries(
      JSON.parse(readFileSync(`${release}/offered.json`, 'utf8')),
    )) {
      expect(now[subject], subject).toEqual(expect.arrayContaining(names));
    }
  });

  test('keeps a typed program with a plugin compiling and working', async ({ box }) => {
    box.install('app', {
      js: { 'a.js': 'exports.n = 1;', 'b.txt': 'b' },
      npm: { left: '1' },
      entryPoints: '[app.texts]\napp = app',
      meta: { 'calmjs_module_registry.txt': 'app.texts' },
    });
    mkdirSync(box.path('node_modules'));
    symlinkSync(ROOT, box.path('node_modules/calmjs'));
    cpSync(`${release}/program.mts`, box.path('program.mts'));
    const types = ['--typeRoots', path.join(ROOT, 'node_modules/@types'), '--types', 'node'];
    const node = execa({ cwd: box.work, env: box.env });
    await node(process.execPath, [
      path.join(ROOT, 'node_modules/typescript/bin/tsc'),
      '--strict',
      '--module',
      'nodenext',
      ...types,
      'program.mts',
    ]);
    const { stdout } = await node(process.execPath, ['program.mjs']);
    expect(JSON.parse(stdout)).toEqual({
      dependencies: { left: '1' },
      size: 15,
      refusal: 'ERR_CALMJS',
      imports: ['a'],
    });
    expect(box.read('app.txt')).toBe('app/a+app/b.txt');
    expect(await execute(box, {}, 'app.js', "[await load('app/b.txt'), advised]")).toEqual([
      'B',
      'webpack',
    ]);
  });

  test('keeps its stored files opening whole', async ({ box }) => {
    const info = installStored(box.site);
    cpSync(`${release}/stored`, info, { recursive: true });
    const before = box.json(`${info}/calmjs_artifacts.json`).calmjs_artifacts;
    expect((await box.view('artifact list --json lib')).map(({ name }) => name).sort()).toEqual(
      Object.keys(before),
    );

    box.install('app', {
      js: { 'index.js': "exports.n = require('lib/twice')(21);" },
      requires: ['lib'],
    });
    await box.ok('webpack app --sourcepath-method explicit');
    expect(
      await execute(
        box,
        {},
        [`${info}/calmjs_artifacts/lib.js`, 'app.js'],
        "(await load('app/index')).n",
      ),
    ).toBe(42);

    const program = `import calmjs_runtime as runtime
print(runtime.artifact_integrity(package="lib", name="lib.js"), runtime.artifact_path(package="lib", name="lib.css").name)
print(*(item.static_name for item in runtime.artifacts_in_load_order(package="lib", pattern="*.css")))`;
    const { stdout } = await execa(tool('python'), ['-B', '-c', program], {
      env: { PYTHONPATH: PYTHONPATH + path.delimiter + box.site },
    });
    expect(stdout.split(/\s/)).toEqual([
      before['lib.js'].integrity,
      'lib.css',
      'calmjs/lib/lib.css',
    ]);

    await box.ok('artifact build lib');
    await box.ok('artifact verify lib');
    const after = box.json(`${info}/calmjs_artifacts.json`).calmjs_artifacts;
    for (const [name, entry] of Object.entries(before))
      expect(Object.keys(after[name])).toEqual(expect.arrayContaining(Object.keys(entry)));
  });
});

const TYPES = { '.js': 'text/javascript', '.css': 'text/css', '.svg': 'image/svg+xml' };
const WITH_SITES = COMMITS.filter((commit) => existsSync(`${FOLDER}/${commit}/stored-site`));

describe.for(WITH_SITES)('the site that %s stored', (commit) => {
  const stored = path.join(FOLDER, commit, 'stored-site');

  function restore(box) {
    cpSync(`${stored}/out`, box.path('out'), { recursive: true });
    cpSync(`${stored}/calmjs-lock.json`, box.path('calmjs-lock.json'));
  }

  async function tagsOf(box) {
    const program = "from calmjs_runtime import Site; print(Site('out', '/out/').tags('home'))";
    const options = { cwd: box.work, env: { PYTHONPATH } };
    return (await execa(tool('python'), ['-c', program], options)).stdout;
  }

  /** The browser checks each integrity hash of the tags. */
  async function expectPage(box, word) {
    const tags = await tagsOf(box);
    expect(tags).toContain('integrity="sha384-');
    const origin = await serve((name) => {
      if (name === '/') return ['text/html', `<!doctype html>${tags}<body>`];
      if (box.has(`.${name}`)) return [TYPES[path.extname(name)], box.read(`.${name}`)];
    });
    const { page, errors } = await newPage();
    await page.goto(origin);
    await inPage(page, 'window.shown').toEqual([word, '2.1.2', 'lazy']);
    expect(await page.evaluate('widthOf(style().backgroundImage)')).toBe(7);
    expect([await page.evaluate('style().marginTop'), errors]).toEqual(['3px', []]);
  }

  test('is put on a page by the runtime', async ({ box }) => {
    restore(box);
    await expectPage(box, 'stored');
  });

  test('is built over with the locked versions, and its files stay for one build', async ({
    box,
  }) => {
    restore(box);
    installSiteLibrary(box.site);
    const { file } = box.json('out/manifest.json').home;
    box.write({ 'out/assets/mine.txt': '' });

    box.write(siteSources('next'));
    await box.ok('build --locked --out-dir out');
    await expectPage(box, 'next');
    expect(box.has(`out/${file}`)).toBe(true);

    box.write(siteSources('last'));
    await box.ok('build --out-dir out');
    expect([box.has(`out/${file}`), box.has('out/assets/mine.txt')]).toEqual([false, true]);
    const { version } = box.json('package-lock.json').packages['node_modules/ms'];
    expect([version, box.has('calmjs-lock.json')]).toEqual(['2.1.2', false]);
  });
});
