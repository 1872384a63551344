import path from 'node:path';
import type { Source } from '@calmjs/core';
import { exportName } from '@calmjs/core/internal/registry';
import {
  appliedCode,
  embeddedUrl,
  embeddingOf,
  readInput,
  resourceModule,
  stringLiteral,
} from '@calmjs/core/internal/resolve';
import { internalId } from './ids.js';
import {
  builtInPluginCode,
  findPluginFile,
  missingPlugin,
  pluginBuilderOf,
} from './loader-plugins.js';
import { defineCode } from './module.js';
import type { FoundFile, ModuleTable } from './module-table.js';

const isBuiltIn = (loaders: readonly string[]): loaders is ['text' | 'json'] =>
  loaders.length === 1 && (loaders[0] === 'text' || loaders[0] === 'json');

/** Everything that is imported and is not a script: `plugin!resource`, stylesheets and images. */
export class Resources {
  /** The names that r.js has a real plugin load. */
  readonly throughPlugins = new Set<string>();
  /** The ids of those plugins and of their builders. */
  readonly plugins = new Set<string>();
  /** The files that plugins read from the build directory, by name. */
  readonly files = new Map<string, string>();
  /** The files that are in the artifact as a `data:` URL or as text, with no plugin. */
  readonly embedded = new Set<string>();
  readonly #stylesheets = new Map<string, { file: string; isApplied: boolean }>();

  constructor(private readonly table: ModuleTable) {}

  #pluginFile(name: string | undefined): string | undefined {
    return name ? findPluginFile(name, this.table.build, this.table.resolver) : undefined;
  }

  #addPlugin(name: string, request: string): void {
    const { table } = this;
    if (this.plugins.has(name)) return;
    const file = this.#pluginFile(name);
    if (!file) throw missingPlugin(name, request);
    const id = table.add({ file, source: table.resolver.sourceAt(file) }, name, 'extra');
    table.included.add(id);
    this.plugins.add(name).add(id);
    const builder = pluginBuilderOf(readInput(table.build, file));
    const found = builder ? table.resolver.resolve(builder, file, 'require') : undefined;
    if (builder && found?.kind === 'file') {
      this.plugins.add(table.add(found, path.posix.join(name, '..', builder), 'builder'));
    }
  }

  /** Gives the resource's id. */
  add(loaders: readonly string[], { file, source }: FoundFile): string {
    const { table } = this;
    const name = source?.kind === 'resource' ? source.name : table.build.paths.nameOf(file);
    const id = [...loaders, name].join('!');
    this.files.set(name, file);
    if (isBuiltIn(loaders)) {
      const [loader] = loaders;
      const factory = `function () { return ${resourceModule(table.build, loader, file, source)}; }`;
      table.addReady(loader, undefined, builtInPluginCode(loader));
      table.addReady(internalId(`${loader}/${name}.resource`), file, defineCode(id, [], factory));
    } else {
      this.#addPlugin(loaders[0] ?? '', id);
      this.throughPlugins.add(id);
    }
    return id;
  }

  /** Gives the id of a file that needs no plugin; none for a script or JSON. */
  embed({ file, source }: FoundFile, query: string | undefined): string | undefined {
    const embedding = source?.kind === 'module' && !query ? undefined : embeddingOf(file, query);
    if (!embedding) return undefined;
    const { build, modules } = this.table;
    const id = internalId(`${embedding}/${build.paths.nameOf(file)}.resource`);
    if (modules.has(id)) return id;
    this.embedded.add(file);
    if (embedding === 'css' || embedding === 'applied') {
      this.#stylesheets.set(id, { file, isApplied: embedding === 'applied' });
      return this.#giving(id, '');
    }
    const text = embedding === 'text' && resourceModule(build, 'text', file, source);
    return this.#giving(id, text || stringLiteral(embeddedUrl(file)));
  }

  #giving(id: string, value: string): string {
    const code = defineCode(id, [], `function () { return ${value}; }`);
    this.table.modules.set(id, { id, file: undefined, code, aliases: new Set() });
    return id;
  }

  /** Fills in the stylesheets that `embed` has given ids. */
  async compileStylesheets(): Promise<void> {
    for (const [id, { file, isApplied }] of this.#stylesheets) {
      const css = stringLiteral(await this.table.build.compileStylesheet(file));
      this.#giving(id, isApplied ? appliedCode(css) : css);
    }
  }

  /** A name such as `'text!' + name` needs its plugin, though no import names it. */
  addPluginsForComputedNames(): void {
    const { table } = this;
    for (const loader of ['text', 'json'] as const) {
      const mention = new RegExp(`['"\`]${loader}!`);
      const isUsed = table.scripts.some(
        ({ file, script }) =>
          script.code.includes(`${loader}!`) &&
          mention.test(script.code) &&
          !table.build.paths.isInstalled(file),
      );
      if (isUsed) table.addReady(loader, undefined, builtInPluginCode(loader));
    }
  }

  addExternal(loaders: readonly string[], name: string): string {
    const id = [...loaders, name].join('!');
    this.table.external.add(id);
    if (isBuiltIn(loaders)) {
      this.table.addReady(loaders[0], undefined, builtInPluginCode(loaders[0]));
    }
    return id;
  }

  addExported(source: Source): void {
    const { loaders = [], file, owner } = source;
    if (isBuiltIn(loaders) || this.#pluginFile(loaders[0])) {
      this.table.resolver.blaming(file, () => this.add(loaders, { file, source }));
      return;
    }
    // The package may well serve webpack too; only an import of it is an error.
    const { message, hint } = missingPlugin(loaders[0] ?? '', exportName(source));
    this.table.build.log.warn(`${owner}: ${message}, so it is left out. ${hint}`);
  }

  /** What names no file is a real plugin's to interpret, as in `domReady!` or `css!a/b`. */
  addOpaque(loaders: readonly string[], resource: string, importer: string): string | undefined {
    const [plugin] = loaders;
    if (!plugin || isBuiltIn(loaders) || !this.#pluginFile(plugin)) return undefined;
    let id = [...loaders, resource].join('!');
    this.#addPlugin(plugin, id);
    const withSuffix = this.table.resolver.resolve(`${resource}.${plugin}`, importer, 'require');
    if (withSuffix.kind === 'file') {
      const name = this.table.build.paths.nameOf(withSuffix.file);
      this.files.set(name, withSuffix.file);
      id = `${plugin}!${name.slice(0, -plugin.length - 1)}`;
    }
    this.throughPlugins.add(id);
    return id;
  }
}
