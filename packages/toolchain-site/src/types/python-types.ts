// Writes the declarations of the Python modules that scripts import types from.
import path from 'node:path';
import { errorMessage } from '@calmjs/core/internal/base';
import { PY_PREFIX } from '@calmjs/core/internal/resolve';
// biome-ignore lint/style/noRestrictedImports: It is text, by which the types follow the encoder's own rule.
import pydanticValues from '../../../python-runtime/src/calmjs_runtime/pydantic_values.py?text' with {
  type: 'text',
};
import init from '../../python/calmjs_types/__init__.py?text' with { type: 'text' };
import declarations from '../../python/calmjs_types/declarations.py?text' with { type: 'text' };
import hints from '../../python/calmjs_types/hints.py?text' with { type: 'text' };
import modules from '../../python/calmjs_types/modules.py?text' with { type: 'text' };
import pydanticSchemas from '../../python/calmjs_types/pydantic_schemas.py?text' with {
  type: 'text',
};
import pythonTypes from '../../python/calmjs_types/python_types.py?text' with { type: 'text' };
import { runPython } from '../python/run-python.js';
import type { Site } from '../site/site.js';
import { createStateFolder, writeIfChanged } from '../state.js';
import type { TypeImport } from './python-imports.js';
import { pythonTypesFile } from './typed-files.js';

const GENERATOR = {
  'calmjs_types/__init__.py': init,
  'calmjs_types/declarations.py': declarations,
  'calmjs_types/hints.py': hints,
  'calmjs_types/modules.py': modules,
  'calmjs_types/pydantic_schemas.py': pydanticSchemas,
  'calmjs_types/python_types.py': pythonTypes,
  // An installed calmjs-runtime comes before this copy.
  'calmjs_runtime/pydantic_values.py': pydanticValues,
};

const NEXT_STEPS = {
  absent: 'Check the name, which is that of a Python module with slashes for its dots.',
  settings: "It needs Django's settings, so run calmjs as manage.py calmjs.",
  import: 'Correct that, or move the classes to a module that can be imported by itself.',
  type: '',
};

interface Described {
  readonly text: string | null;
  readonly faults: readonly {
    readonly name: string | null;
    readonly kind: keyof typeof NEXT_STEPS;
    readonly message: string;
  }[];
}

interface Answer {
  readonly modules: Readonly<Record<string, Described>>;
  readonly files: readonly string[];
}

export interface TypeFault {
  /** The import that names what has failed. */
  readonly file: string;
  readonly line: number;
  readonly message: string;
  readonly hint: string;
}

const moduleOf = (request: string): string => request.slice(PY_PREFIX.length).replaceAll('/', '.');

async function describe(site: Site, imports: readonly TypeImport[], signal?: AbortSignal) {
  const question: Record<string, string[]> = {};
  for (const { request, names } of imports)
    question[moduleOf(request)] = [...(question[moduleOf(request)] ?? []), ...names];
  const ownFolder = path.join(createStateFolder(site.root), 'generated', 'python');
  for (const [name, text] of Object.entries(GENERATOR))
    writeIfChanged(path.join(ownFolder, name), text);
  try {
    const call = { module: 'calmjs_types.modules', question, ownFolder, signal };
    return JSON.parse(await runPython(site, call)) as Answer;
  } catch (error) {
    const faults = [{ name: null, kind: 'import', message: errorMessage(error) }] as const;
    const failed = Object.keys(question).map((name) => [name, { text: null, faults }]);
    return { modules: Object.fromEntries(failed), files: [] } as Answer;
  }
}

function faultsOf(module: string, { faults }: Described, imports: readonly TypeImport[]) {
  return faults.flatMap(({ name, kind, message }): TypeFault[] => {
    const first = imports.find(({ names }) => name === null || names.includes(name));
    const text = name === null ? `cannot import ${module}: ${message}` : `${module}.${message}`;
    return first
      ? [{ file: first.file, line: first.line, message: text, hint: NEXT_STEPS[kind] }]
      : [];
  });
}

/** A module that has failed gives `any`, so that its fault is not reported again at each use. */
function declarationOf(request: string, { text }: Described, imports: readonly TypeImport[]) {
  const names = new Set(imports.flatMap((item) => item.names));
  const untyped = [...names].map((name) => `export type ${name}<A = any, B = any, C = any> = any;`);
  return `declare module '${request}' {\n${text ?? untyped.join('\n')}\n}\n`;
}

/** Gives the faults, and the Python files whose change would outdate the declarations. */
export async function writePythonTypes(
  site: Site,
  imports: readonly TypeImport[],
  signal?: AbortSignal,
): Promise<{ faults: TypeFault[]; files: readonly string[] }> {
  const answer = imports.length > 0 ? await describe(site, imports, signal) : undefined;
  const texts: string[] = [];
  const faults: TypeFault[] = [];
  for (const [module, described] of Object.entries(answer?.modules ?? {})) {
    const own = imports.filter(({ request }) => moduleOf(request) === module);
    texts.push(declarationOf(PY_PREFIX + module.replaceAll('.', '/'), described, own));
    faults.push(...faultsOf(module, described, own));
  }
  if (!signal?.aborted) writeIfChanged(pythonTypesFile(site.root), texts.join('\n'));
  return { faults, files: answer?.files ?? [] };
}
