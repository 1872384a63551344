// Describes a built checkout. As a program, it records one as a release:
//   node tests/released/describe.mjs CHECKOUT PYTHON FOLDER
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { execa } from 'execa';
import { parse as parseToml } from 'smol-toml';
import { writeFiles } from '../../bench/stack.mjs';
import { programIn, sitePackages } from '../../scripts/setup.mjs';
import { recordSite } from './site.mjs';

// A parameter that can be given by position has to keep its place too.
const RUNTIME_NAMES = `import importlib, inspect, json, sys
module = importlib.import_module(sys.argv[1])
def spell(name, item):
    yield name
    if inspect.isfunction(item):
        for index, (key, parameter) in enumerate(inspect.signature(item).parameters.items()):
            yield f"{name}({'*' if parameter.kind is parameter.KEYWORD_ONLY else index}: {key})"
    elif inspect.isclass(item):
        yield from (f"{name} is {base.__name__}" for base in item.__mro__)
        for key, member in vars(item).items():
            if key[0] != "_" or key == "__init__":
                yield from spell(f"{name}.{key}", member)
print(json.dumps([line for name in sys.argv[2:] or module.__all__ for line in spell(name, getattr(module, name))]))`;
const RUNTIME_MODULES = [
  ['calmjs_runtime'],
  ['calmjs_runtime.flask', 'init_app'],
  ['calmjs_runtime.starlette', 'init_app'],
];

const run = (root, args, options) =>
  execa(process.execPath, [path.join(root, 'packages/cli/bin/calmjs.js'), ...args], options);

async function flagsOf(root, words = []) {
  const { stdout } = await run(root, [...words, '--help']);
  const commands =
    stdout
      .split('Commands:')[1]
      ?.split('\n\n')[0]
      .match(new RegExp(`(?<=^ +calmjs ${[...words, ''].join(' ')})\\w+`, 'gm')) ?? [];
  const below = await Promise.all(
    commands.filter((name) => name !== 'completion').map((name) => flagsOf(root, [...words, name])),
  );
  const flags = stdout.match(/^ +-[\w, -]+?(?= {2}|$)/gm).flatMap((line) => line.match(/-[\w-]+/g));
  return Object.assign({ [['calmjs', ...words].join(' ')]: flags.sort() }, ...below);
}

/** The names that a checkout offers, by subject. */
export async function describeRelease(root, python) {
  const offered = await flagsOf(root);
  const { exports } = JSON.parse(readFileSync(path.join(root, 'package.json'), 'utf8'));
  for (const [name, { default: file, types }] of Object.entries(exports).filter(
    ([, { types }]) => types,
  )) {
    offered[`import ${path.posix.join('calmjs', name)}`] = Object.keys(
      await import(pathToFileURL(path.join(root, file)).href),
    );
    offered[`types of ${path.posix.join('calmjs', name)}`] =
      readFileSync(path.join(root, name === '.' ? 'packages/core/dist/index.d.ts' : types), 'utf8')
        .match(/(?<=export (?:type )?\{)[^}]*/g)
        ?.flatMap((list) => list.match(/\w+(?=\s*(,|$))/g) ?? []) ?? [];
  }
  const PYTHONPATH = readdirSync(path.join(root, 'packages'))
    .map((name) => path.join(root, 'packages', name, 'src'))
    .join(path.delimiter);
  const namesFrom = async (...program) =>
    JSON.parse((await execa(python, ['-c', ...program], { env: { PYTHONPATH } })).stdout);
  for (const [module, ...names] of RUNTIME_MODULES) {
    offered[`import ${module}`] = await namesFrom(RUNTIME_NAMES, module, ...names);
  }
  const { project } = parseToml(
    readFileSync(path.join(root, 'packages/python/pyproject.toml'), 'utf8'),
  );
  for (const [group, entries] of Object.entries({
    scripts: project.scripts,
    ...project['entry-points'],
  })) {
    offered[`entry points of ${group}`] = Object.keys(entries);
  }
  return offered;
}

/** Writes the package whose artifacts are stored, and gives its metadata folder. */
export function installStored(site) {
  writeFiles(site, {
    'lib/__init__.py': '',
    'lib/twice.js': 'module.exports = (n) => 2 * n;\n',
    'lib/index.scss': 'a { top: 0 }\n',
    'lib-1.0.dist-info/METADATA': 'Metadata-Version: 2.1\nName: lib\nVersion: 1.0\n',
    'lib-1.0.dist-info/entry_points.txt': `[calmjs.module]\nlib = lib\n[calmjs.scss]\nlib = lib\n[calmjs.artifacts]
lib.js = calmjs.webpack.artifact:optimize_webpack\nlib.css = calmjs.sassy.artifact:complete_css\n`,
  });
  return path.join(site, 'lib-1.0.dist-info');
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [root, python, folder] = process.argv.slice(2).map((name) => path.resolve(name));
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    path.join(folder, 'offered.json'),
    `${JSON.stringify(await describeRelease(root, python), null, 1)}\n`,
  );
  const cwd = mkdtempSync(path.join(tmpdir(), 'release-'));
  await execa(python, ['-m', 'venv', '--without-pip', cwd]);
  const info = installStored(sitePackages(programIn(cwd, 'python')));
  await run(root, ['artifact', 'build', 'lib', '--python', cwd], { cwd });
  for (const name of ['calmjs_artifacts', 'calmjs_artifacts.json']) {
    cpSync(path.join(info, name), path.join(folder, 'stored', name), { recursive: true });
  }
  await recordSite(root, cwd, path.join(folder, 'stored-site'));
}
