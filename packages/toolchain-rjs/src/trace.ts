import path from 'node:path';
import { type Build, CalmjsError, type Source } from '@calmjs/core';
import {
  createImportResolver,
  describeUndeclared,
  exportName,
  type ImportResolver,
  isRelative,
  isScript,
  type Resolution,
  readInput,
  resourceModule,
  splitLoaders,
  type UnresolvedImport,
  withContext,
} from '@calmjs/core/internal';
import { type ImportSite, INTERNAL_PREFIX, literalText } from '@calmjs/parse/internal';
import {
  builtInPluginCode,
  findPluginFile,
  missingPlugin,
  pluginBuilderOf,
} from './loader-plugins.js';
import { type AmdModule, defineCode, type ScriptModule } from './module.js';
import { formatOf, type Script } from './script.js';

type Found = Extract<Resolution, { kind: 'file' }>;

/** r.js takes an id with `:` or `?`, or one that ends in `.js`, for a URL. */
const isPlainId = (id: string): boolean => !/^[./]|[:?!\\]|\.js$|\/\.\.?\//.test(id);

const internalId = (name: string): string =>
  INTERNAL_PREFIX +
  name.replace(/\.js$/, '').replace(/[:?!\\]|\.(?=\.?\/)|\.(?=js$)/g, encodeCharacter);

const encodeCharacter = (char: string): string => `%${char.charCodeAt(0).toString(16)}`;

/** Follows the imports of a build's exports, and gives each file that it reaches an AMD name. */
export class Trace {
  readonly modules = new Map<string, AmdModule>();
  /** The ids that the artifact must hold: its exports, and what they import. */
  readonly included = new Set<string>();
  /** Left to another artifact. */
  readonly external = new Set<string>();
  /** `plugin!resource` names that r.js has a real plugin load. */
  readonly pluginResources = new Set<string>();
  readonly plugins = new Set<string>();
  /** Files that plugins read from the build directory, by name. */
  readonly resources = new Map<string, string>();
  readonly missing: Omit<UnresolvedImport, 'line'>[] = [];
  readonly resolver: ImportResolver;
  readonly #idByFile = new Map<string | Source, string>();
  readonly #pending: ScriptModule[] = [];

  constructor(
    private readonly build: Build,
    private readonly read: (file: string, source: Source | undefined) => Script,
  ) {
    this.resolver = createImportResolver(build);
    const names = new Set(build.sources.map(({ name }) => name));
    for (const { name, path: file, external, isFolder } of build.vendored) {
      if (external || isFolder || names.has(name)) continue;
      if (isScript(file) || file.endsWith('.json'))
        this.included.add(this.#add({ file }, name, 'extra'));
    }
    const exported = build.sources.filter(({ role }) => role === 'export');
    for (const source of exported.filter(({ kind }) => kind === 'module')) {
      this.included.add(this.#add({ file: source.file, source }, source.name, 'source'));
    }
    for (const source of exported.filter(({ loaders }) => loaders)) this.#exportResource(source);
    if (exported.length === 0) this.#includeNpmImportsOfExternals();
    for (const module of this.#pending) this.#link(module);
  }

  #blaming<T>(file: string, work: () => T): T {
    try {
      return work();
    } catch (error) {
      const owner = this.resolver.ownerOf(file);
      throw owner ? withContext(owner, error) : error;
    }
  }

  #exportResource(source: Source): void {
    const { loaders = [], file } = source;
    const [plugin = ''] = loaders;
    if (!this.#isBuiltIn(loaders) && !findPluginFile(plugin, this.build, this.resolver)) {
      // The package may well serve webpack too; only an import of it is an error.
      const { message, hint } = missingPlugin(plugin, exportName(source));
      this.build.log.warn(`${source.owner}: ${message}, so it is left out. ${hint}`);
    } else this.#blaming(file, () => this.#addResource(loaders, { kind: 'file', file, source }));
  }

  /** An artifact of npm modules alone has to hold those that the sources import without extras. */
  #includeNpmImportsOfExternals(): void {
    for (const source of this.build.sources) {
      if (source.role !== 'external' || source.kind !== 'module') continue;
      const script = this.#blaming(source.file, () => this.read(source.file, source));
      for (const site of script.analysis.imports) {
        const request = site.specifier ?? '.';
        if (isRelative(request) || request.includes('!')) continue;
        const found = this.resolver.resolve(request, source.file, importStyle(site));
        if (found.kind === 'file') this.included.add(this.#add(found, request, 'import'));
      }
    }
  }

  /** Gives the module's id. `name` is what the page may call it. */
  #add(
    { file, source }: Omit<Found, 'kind'>,
    name: string | undefined,
    origin: 'source' | 'extra' | 'import',
  ) {
    const key = source?.content === undefined ? file : source;
    let id = this.#idByFile.get(key);
    if (id === undefined) {
      const ownsName = origin !== 'import' && name !== undefined && isPlainId(name);
      id = ownsName ? name : internalId(source?.name ?? this.build.paths.nameOf(file));
      while (this.modules.has(id)) id += '_';
      this.#idByFile.set(key, id);
      const identity = { id, file, aliases: new Set<string>() };
      this.modules.set(
        id,
        this.#blaming(file, () => this.#create(identity, source, source ? 'source' : origin)),
      );
    }
    if (name !== undefined && name !== id && !this.modules.has(name))
      this.modules.get(id)?.aliases.add(name);
    return id;
  }

  #create(
    identity: Pick<ScriptModule, 'id' | 'file' | 'aliases'>,
    source: Source | undefined,
    origin: 'source' | 'extra' | 'import',
  ): AmdModule {
    const { id, file } = identity;
    if (source?.kind !== 'module' && file.endsWith('.json')) {
      const value = resourceModule(this.build, 'json', file, source);
      return { ...identity, code: defineCode(id, [], `function () { return ${value}; }`) };
    }
    if (source?.kind !== 'module' && !isScript(file) && path.extname(file)) {
      throw new CalmjsError(`${file} is imported as a module, but it is not JavaScript`, {
        hint: 'Put a loader in front of its name, as in text!. Only webpack reads [calmjs.module.webpackloader].',
      });
    }
    const script = this.read(file, source);
    const module = { ...identity, script, format: formatOf(script, origin), links: [] };
    this.#pending.push(module);
    return module;
  }

  #ready(id: string, file: string | undefined, code: string): string {
    if (!this.modules.has(id)) this.modules.set(id, { id, file, code, aliases: new Set() });
    this.included.add(id);
    return id;
  }

  #isBuiltIn(loaders: readonly string[]): loaders is ['text' | 'json'] {
    return loaders.length === 1 && (loaders[0] === 'text' || loaders[0] === 'json');
  }

  #addPlugin(name: string, request: string): void {
    if (this.plugins.has(name)) return;
    const file = findPluginFile(name, this.build, this.resolver);
    if (!file) throw missingPlugin(name, request);
    const id = this.#add({ file, source: this.resolver.sourceAt(file) }, name, 'extra');
    this.included.add(id);
    this.plugins.add(name).add(id);
    const builder = pluginBuilderOf(readInput(this.build, file));
    const found = builder ? this.resolver.resolve(builder, file, 'require') : undefined;
    if (builder && found?.kind === 'file') {
      this.plugins.add(this.#add(found, path.posix.join(name, '..', builder), 'extra'));
    }
  }

  #addResource(
    loaders: readonly string[],
    found: Found | { kind: 'external'; name: string },
  ): string {
    const isHere = found.kind === 'file';
    const exported = isHere && found.source?.kind === 'resource' ? found.source.name : undefined;
    const name = isHere ? (exported ?? this.build.paths.nameOf(found.file)) : found.name;
    const id = [...loaders, name].join('!');
    if (isHere) this.resources.set(name, found.file);
    else this.external.add(id);
    if (this.#isBuiltIn(loaders)) {
      const [loader] = loaders;
      this.#ready(loader, undefined, builtInPluginCode(loader));
      if (!isHere) return id;
      const factory = `function () { return ${resourceModule(this.build, loader, found.file, found.source)}; }`;
      this.#ready(
        internalId(`${loader}/${name}.resource`),
        found.file,
        defineCode(id, [], factory),
      );
    } else if (isHere) {
      this.#addPlugin(loaders[0] ?? '', id);
      this.pluginResources.add(id);
    }
    return id;
  }

  #follow(
    site: ImportSite,
    request: string,
    module: ScriptModule,
    mayBeAbsent: boolean,
  ): string | undefined {
    const { file: importer } = module;
    const { loaders, resource } = splitLoaders(request);
    const found = this.resolver.resolve(resource, importer, importStyle(site));
    const owner = (): string | undefined => this.resolver.ownerOf(importer);
    if (found.kind === 'empty') {
      const id = `${INTERNAL_PREFIX}empty`;
      return this.#ready(id, undefined, defineCode(id, [], 'function () { return {}; }'));
    }
    if (found.kind === 'missing') {
      const [plugin] = loaders;
      if (
        plugin &&
        !this.#isBuiltIn(loaders) &&
        findPluginFile(plugin, this.build, this.resolver)
      ) {
        // What follows the ! is the plugin's to interpret, as in `domReady!` or `css!a/b`.
        return this.#opaqueResource(plugin, request, resource, importer);
      }
      if (mayBeAbsent) return undefined;
      this.missing.push({ request, importer, owner: owner(), hint: found.hint });
      this.external.add(request);
      return request;
    }
    if (loaders.length > 0) return this.#blaming(importer, () => this.#addResource(loaders, found));
    if (found.kind === 'external') {
      this.external.add(found.name);
      return found.name;
    }
    if (found.undeclared) this.build.log.warn(describeUndeclared(found.undeclared, owner()));
    // The name of an npm import is defined too, for artifacts that leave that package out.
    const isNpmName =
      !found.source && !isRelative(request) && !this.build.paths.isInstalled(importer);
    return this.#add(found, isNpmName ? request : undefined, 'import');
  }

  #opaqueResource(plugin: string, request: string, resource: string, importer: string): string {
    this.#addPlugin(plugin, request);
    const withSuffix = this.resolver.resolve(`${resource}.${plugin}`, importer, 'require');
    if (withSuffix.kind !== 'file') {
      this.pluginResources.add(request);
      return request;
    }
    const name = this.build.paths.nameOf(withSuffix.file);
    const id = `${plugin}!${name.slice(0, -plugin.length - 1)}`;
    this.resources.set(name, withSuffix.file);
    this.pluginResources.add(id);
    return id;
  }

  #link(module: ScriptModule): void {
    const { imports, defines } = module.script.analysis;
    const isInstalled = this.build.paths.isInstalled(module.file);
    const definedHere = new Set(defines.map(({ id }) => literalText(id)));
    for (const site of imports) {
      const { specifier, kind, node, owner } = site;
      if (specifier === undefined) continue;
      let mayBeAbsent = site.optional;
      if (module.format === 'amd') {
        if (definedHere.has(specifier)) continue;
        const within = defines.find(
          ({ factoryFunction: f }) => f && f.start <= node.start && node.end <= f.end,
        );
        // Outside the factory it is a UMD file's CommonJS branch, which will not run.
        if (kind === 'commonjs' && !within) continue;
        // RequireJS itself looks inside a factory only when there is no dependency list.
        mayBeAbsent ||= isInstalled && within?.dependencies !== undefined;
      } else if (defines.some(({ call }) => call === owner)) continue;
      const id = this.#follow(site, specifier, module, mayBeAbsent);
      if (id !== undefined) module.links.push({ site, id });
    }
  }
}

function importStyle({ kind }: ImportSite): 'import' | 'require' {
  return kind === 'esm' || kind === 'dynamic' ? 'import' : 'require';
}
