import { appendFileSync, lstatSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import {
  isFile,
  isFolder,
  listFolder,
  replaceFiles,
  splitLines,
  toPosix,
} from '@calmjs/core/internal/files';
import { OWN_FOLDER } from '@calmjs/core/internal/graph';
import { FRONTEND_GROUP, type Pyproject, readPyproject } from '@calmjs/core/internal/python';
import { STATE_FOLDER } from '../state.js';
import { startEditorConfig } from '../types/editor-config.js';
import { tsconfigIn } from '../types/typed-files.js';
import { describeEarlierSetUps } from './earlier-set-ups.js';

/** What the user still has to write: where, and the lines. */
export type NextStep = readonly [string, readonly string[]];

export interface Initialised {
  readonly written: readonly string[];
  readonly steps: readonly NextStep[];
  /** What the project has used so far, and which guide moves it. */
  readonly earlier: readonly string[];
}

const json = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;

const PROJECT_FILES = {
  'entries/home.ts':
    "import '../home.css';\n\nconsole.log('Hello from frontend/entries/home.ts');\n",
  'home.css': 'body {\n  font-family: system-ui, sans-serif;\n}\n',
};

const LIBRARY_FILES = {
  'index.ts': "export function greet(name: string): string {\n  return 'Hello, ' + name;\n}\n",
  'entries/main.ts': "import { greet } from '../index';\n\nconsole.log(greet('page'));\n",
  'islands/Greeting.ts': `import { greet } from '../index';

export default function Greeting(element: HTMLElement, props: { name: string }): void {
  element.textContent = greet(props.name);
}
`,
};

/** The entry to show a tag for. A project that has entries already does not get `home`. */
function sampleEntry(folder: string, pyproject: Pyproject): string {
  const names = [
    ...listFolder(path.join(folder, 'entries'))
      .filter(({ name }) => /^[^._][^.]*\.([cm]?[jt]sx?|s?css)$/.test(name))
      .map(({ name }) => path.parse(name).name),
    ...Object.keys(pyproject.table('tool', 'calmjs', 'entries')),
  ];
  return names.includes('home') ? 'home' : (names[0] ?? 'NAME');
}

const FRAMEWORKS = [
  {
    name: 'Django',
    requirement: /^django\b/i,
    place: "to Django's settings",
    line: 'INSTALLED_APPS += ["calmjs_runtime.django"]',
    tag: (entry: string) => `{% load calmjs %}{% calmjs "${entry}" %}`,
  },
  {
    name: 'Flask',
    requirement: /^flask\b/i,
    place: 'to the module that makes the Flask app',
    line: 'import calmjs_runtime.flask; calmjs_runtime.flask.init_app(app)',
    tag: (entry: string) => `{{ calmjs("${entry}") }}`,
  },
  {
    name: 'FastAPI or Starlette',
    requirement: /^(starlette|fastapi)\b/i,
    place: 'to the module that makes the FastAPI or Starlette app',
    line: 'import calmjs_runtime.starlette; calmjs_runtime.starlette.init_app(app, templates)',
    tag: (entry: string) => `{{ calmjs("${entry}") }}`,
  },
] as const;

function projectSteps(root: string, pyproject: Pyproject, entry: string): NextStep[] {
  const requirements = isFile(path.join(root, 'manage.py'))
    ? ['django']
    : [pyproject.value('project', 'dependencies') ?? []].flat().map(String);
  const used = FRAMEWORKS.find(({ requirement }) =>
    requirements.some((item) => requirement.test(item)),
  );
  if (used) {
    return [
      [used.place, [used.line]],
      ['to the <head> of a template', [used.tag(entry)]],
    ];
  }
  return [
    [
      'to your settings or application the line for its framework',
      FRAMEWORKS.map(({ name, line }) => `${line}  # ${name}`),
    ],
    [
      'to the <head> of a template the line for its framework',
      FRAMEWORKS.map(({ name, tag }) => `${tag(entry)}  {# ${name} #}`),
    ],
  ];
}

/** The folder of the Python package that the project publishes, and its dotted name. */
function findPackage(root: string, pyproject: Pyproject): { folder: string; module: string } {
  const name = String(
    pyproject.value('project', 'name') ??
      pyproject.value('tool', 'poetry', 'name') ??
      path.basename(root),
  ).toLowerCase();
  for (const base of [path.join(root, 'src'), root]) {
    const named = [name.replace(/[-.]+/g, '_'), name.replace(/[-.]+/g, '/')].find((item) =>
      isFolder(path.join(base, item)),
    );
    const packages = listFolder(base)
      .map((item) => item.name)
      .filter((item) => !/^tests?$/.test(item) && isFile(path.join(base, item, '__init__.py')));
    const found = named ?? (packages.length === 1 ? packages[0] : undefined);
    if (found)
      return { folder: path.join(base, found), module: toPosix(found).replaceAll('/', '.') };
  }
  throw new CalmjsError(`cannot tell which Python package in ${root} should carry the front end`, {
    hint: `Create src/${name.replace(/[-.]+/g, '_')}/__init__.py, or run calmjs init --library beside the package's pyproject.toml.`,
  });
}

function librarySteps(module: string, pyproject: Pyproject): NextStep[] {
  const name = module.split('.').at(-1) ?? module;
  const isSetuptools = /^setuptools/.test(
    String(pyproject.value('build-system', 'build-backend') ?? 'setuptools'),
  );
  const entryPoint = [
    `[project.entry-points."${FRONTEND_GROUP}"]`,
    `${JSON.stringify(name)} = ${JSON.stringify(`${module}.${OWN_FOLDER}`)}`,
  ];
  // The other backends take every file of a package.
  const data = isSetuptools
    ? ['', '[tool.setuptools.package-data]', `${JSON.stringify(module)} = ["${OWN_FOLDER}/**/*"]`]
    : [];
  return [
    ['to pyproject.toml', [...entryPoint, ...data]],
    ['to the <head> of a template', [`{% load calmjs %}{% calmjs "${name}/main" %}`]],
    ['to its <body>', [`{% calmjs_island "${name}/Greeting" name="world" %}`]],
  ];
}

/** Adds to .gitignore, and says whether it had to. */
function ignoreBuiltFiles(root: string): boolean {
  const file = path.join(root, '.gitignore');
  const text = isFile(file) ? readFileSync(file, 'latin1') : '';
  const present = new Set(splitLines(text).map((line) => line.trim().replace(/^\/|\/$/g, '')));
  const missing = [STATE_FOLDER, 'node_modules', 'build/calmjs'].filter(
    (name) => !present.has(name) && !present.has(name.split('/')[0] ?? ''),
  );
  const newline = text.includes('\r\n') ? '\r\n' : '\n';
  if (missing.length === 0) return false;
  const start = text === '' || text.endsWith('\n') ? '' : newline;
  appendFileSync(file, start + missing.map((name) => `${name}/${newline}`).join(''));
  return true;
}

/** A link counts too, even if its target is gone. */
const exists = (file: string): boolean => !!lstatSync(file, { throwIfNoEntry: false });

const hasTypeConfig = (folder: string): boolean =>
  ['tsconfig.json', 'jsconfig.json'].some((name) => exists(path.join(folder, name)));

/** Writes a front-end folder with a first entry. No file that exists is replaced. */
export async function initialise(root: string, isLibrary: boolean): Promise<Initialised> {
  const pyproject = await readPyproject(path.join(root, 'pyproject.toml'));
  const library = isLibrary ? findPackage(root, pyproject) : undefined;
  const chosen = pyproject.value('tool', 'calmjs', 'frontend-dir');
  const folder = library
    ? path.join(library.folder, OWN_FOLDER)
    : path.resolve(root, typeof chosen === 'string' ? chosen : OWN_FOLDER);
  const hasEntries =
    ['entries', 'islands'].some((name) => listFolder(path.join(folder, name)).length > 0) ||
    (!library && !!pyproject.value('tool', 'calmjs', 'entries'));
  const wanted = new Map<string, string>();
  const samples = library ? LIBRARY_FILES : PROJECT_FILES;
  for (const [name, text] of Object.entries(hasEntries ? {} : samples))
    wanted.set(path.join(folder, name), text);
  if (library) {
    wanted.set(path.join(folder, 'package.json'), json({ private: true, dependencies: {} }));
    // In the front-end folder it would go into the wheel, where it has nothing to extend.
    wanted.set(path.join(root, 'tsconfig.json'), tsconfigIn(root, root));
  } else if (!hasTypeConfig(root) && !hasTypeConfig(folder)) {
    wanted.set(path.join(folder, 'tsconfig.json'), tsconfigIn(folder, root));
  }
  const files = [...wanted].filter(([file]) => !exists(file));
  replaceFiles(files);
  startEditorConfig(root, folder);
  const written = [
    ...files.map(([file]) => file),
    ...(ignoreBuiltFiles(root) ? [path.join(root, '.gitignore')] : []),
  ];
  return {
    written,
    earlier: describeEarlierSetUps(root),
    steps: library
      ? librarySteps(library.module, pyproject)
      : projectSteps(root, pyproject, sampleEntry(folder, pyproject)),
  };
}
