import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { CalmjsError, errorMessage, isUserError } from '../base/errors.js';
import { isFile, realPath } from '../files/paths.js';
import { blaming, type Distribution, entryPointsIn } from '../python/distribution.js';
import { parseReference } from '../python/entry-points.js';
import type { Interpreter } from '../python/interpreter.js';
import { locatePackages } from '../python/package-folders.js';
import type { Registry } from '../registry/types.js';
import type { Language } from './language.js';
import type { Advice, Builder, Plugin, Toolchain } from './types.js';

export interface LoadedPlugin {
  readonly plugin: Plugin;
  readonly file?: string;
  /** The distribution that ships it. */
  readonly owner?: Distribution | undefined;
}

/** What the plugins of one run have added. A later addition takes an earlier one's name. */
export interface Extensions {
  readonly toolchains: readonly { readonly toolchain: Toolchain; readonly from: LoadedPlugin }[];
  readonly advice: readonly { readonly advice: Advice; readonly from: LoadedPlugin }[];
  readonly registries: readonly Registry[];
  readonly builders: readonly Builder[];
  readonly languages: readonly Language[];
  readonly files: readonly string[];
}

const SHAPE = 'A plugin is an ES module with `export default { name, setup(api) { ... } }`.';

function describe({ plugin, file, owner }: Partial<LoadedPlugin>): string {
  return `the plugin ${file ?? plugin?.name}${owner ? ` of ${owner.name}` : ''}`;
}

/** A crash in a plugin is its author's to mend, so it becomes a message that names the plugin. */
export function pluginFailure(
  from: Partial<LoadedPlugin>,
  during: string,
  error: unknown,
): unknown {
  if (isUserError(error)) return error;
  return new CalmjsError(`${describe(from)} failed in ${during}: ${errorMessage(error)}`, {
    hint: 'Run with -d to see where.',
    cause: error,
  });
}

export async function importPlugin(file: string, owner?: Distribution): Promise<LoadedPlugin> {
  const from = { file: realPath(file), owner };
  if (!isFile(file)) throw new CalmjsError(`${describe(from)} does not exist`, { hint: SHAPE });
  const loaded: { default?: Partial<Plugin> } = await import(pathToFileURL(file).href).catch(
    (error: unknown) => Promise.reject(pluginFailure(from, 'loading', error)),
  );
  const { name, setup } = loaded.default ?? {};
  if (typeof name !== 'string' || typeof setup !== 'function') {
    throw new CalmjsError(`${describe(from)} does not export a plugin`, { hint: SHAPE });
  }
  return { ...from, plugin: loaded.default as Plugin };
}

/** Loads what the distributions declare under `calmjs.plugins`. */
export async function importShippedPlugins(
  interpreter: Interpreter,
  distributions: readonly Distribution[],
): Promise<LoadedPlugin[]> {
  const queries = distributions.flatMap((distribution) =>
    entryPointsIn(distribution, 'calmjs.plugins').map((entry) => ({
      distribution,
      entry,
      ...blaming(distribution.name, () => parseReference(entry)),
    })),
  );
  const located = await locatePackages(interpreter, queries);
  const plugins: LoadedPlugin[] = [];
  for (const [index, { distribution, entry, module, attribute = 'plugin' }] of queries.entries()) {
    const file = located[index]
      ?.map((folder) => path.join(folder, `${attribute}.mjs`))
      .find(isFile);
    if (!file) {
      throw new CalmjsError(
        `${entry.place}: ${distribution.name} declares a plugin, but ${module} has no ${attribute}.mjs`,
        { hint: "Add the file to the distribution's package data and install it again." },
      );
    }
    plugins.push(await importPlugin(file, distribution));
  }
  return plugins;
}

/** Plugins are plain JavaScript: say what is missing now, not when it is first used. */
function having<T extends object>(what: string, value: T, fields: Record<string, string>): T {
  for (const [field, type] of Object.entries(fields)) {
    if (typeof Reflect.get(Object(value), field) !== type) {
      throw new TypeError(`${what} needs a ${type} named ${field}`);
    }
  }
  return value;
}

const TOOLCHAIN_FIELDS = {
  name: 'string',
  description: 'string',
  family: 'string',
  extension: 'string',
  engine: 'function',
  start: 'function',
};

export async function setUpPlugins(plugins: readonly LoadedPlugin[]): Promise<Extensions> {
  const toolchains: Extensions['toolchains'][number][] = [];
  const advice: Extensions['advice'][number][] = [];
  const registries: Registry[] = [];
  const builders: Builder[] = [];
  const languages: Language[] = [];
  const files: string[] = [];
  for (const from of plugins) {
    if (from.file && files.includes(from.file)) continue;
    if (from.file) files.push(from.file);
    try {
      await from.plugin.setup({
        addToolchain(added) {
          const toolchain = having('a toolchain', added, TOOLCHAIN_FIELDS) as Toolchain;
          if (toolchain.family !== 'script' && toolchain.family !== 'style') {
            throw new TypeError("a toolchain's family is 'script' or 'style'");
          }
          toolchains.push({ toolchain, from });
        },
        addRegistry(added) {
          having('a registry', added, { kind: 'string', list: 'function' });
          const list: Registry['list'] = (folder) => {
            try {
              return [...added.list(folder)];
            } catch (error) {
              throw pluginFailure(from, `listing ${folder.module}`, error);
            }
          };
          registries.push({ ...added, list });
        },
        addBuilder(added) {
          builders.push(having('a builder', added, { claims: 'string', toolchain: 'string' }));
        },
        addLanguage(added) {
          having('a language', added, { name: 'string' });
          if (added.family !== 'script' && added.family !== 'style')
            throw new TypeError("a language's family is 'script' or 'style'");
          if (!(added.extensions ?? []).every((ending) => /^(\.\w+)+$/.test(ending)))
            throw new TypeError("a language's extensions are a list such as ['.coffee']");
          languages.push(added);
        },
        addAdvice: (added) => void advice.push({ advice: added, from }),
      });
    } catch (error) {
      throw pluginFailure(from, 'setup', error);
    }
  }
  return { toolchains, advice, registries, builders, languages, files };
}
