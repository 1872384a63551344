// Each folder of released/ has what one released commit offered and stored. docs/architecture.md
// says how to add one.
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { describe, expect } from 'vitest';
import { describeRelease, installStored } from './released/describe.mjs';
import { execute } from './support/execute.js';
import { ROOT, test, tool } from './support/sandbox.js';

const FOLDER = path.join(ROOT, 'tests/released');
const COMMITS = readdirSync(FOLDER).filter((name) => /^[\da-f]+$/.test(name));

describe.for(COMMITS)('what %s released', (commit) => {
  const release = path.join(FOLDER, commit);

  test('keeps its flags, exports, Python names and entry points', async () => {
    const now = await describeRelease(ROOT, tool('python'));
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

    const program = `import calmjs_bridge as bridge
print(bridge.artifact_integrity(package="lib", name="lib.js"), bridge.artifact_path(package="lib", name="lib.css").name)
print(*(item.static_name for item in bridge.artifacts_in_load_order(package="lib", pattern="*.css")))`;
    const PYTHONPATH = ['python', 'python-runtime']
      .map((name) => path.join(ROOT, 'packages', name, 'src'))
      .join(path.delimiter);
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
