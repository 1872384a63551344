import path from 'node:path';
import { type Build, CalmjsError, type Resolver, type Source } from '@calmjs/core';
import { isScript, ModuleTypes, resourceModule } from '@calmjs/core/internal/resolve';
import { internalId, isPlainId } from './ids.js';
import { type AmdModule, defineCode, type ScriptModule } from './module.js';
import { formatOf, type Origin, type Script } from './script.js';

export interface FoundFile {
  readonly file: string;
  readonly source?: Source | undefined;
}

export type ReadScript = (file: string, source: Source | undefined) => Script;

/** Gives each file of a build one AMD id. */
export class ModuleTable {
  readonly modules = new Map<string, AmdModule>();
  /** The ids that the artifact holds whether or not anything imports them. */
  readonly included = new Set<string>();
  /** Left to another artifact. */
  readonly external = new Set<string>();
  /** In the order found; the list grows while their imports are followed. */
  readonly scripts: ScriptModule[] = [];
  readonly resolver: Resolver;
  readonly types: ModuleTypes;
  readonly #byAlias = new Map<string, AmdModule>();
  readonly #idByFile = new Map<string | Source, string>();

  constructor(
    readonly build: Build,
    readonly read: ReadScript,
  ) {
    this.resolver = build.resolver;
    this.types = new ModuleTypes(build.paths);
  }

  /**
   * Gives the module's id. `name` is what the page may call it. Of an npm package's two files for
   * one name, the one that `isRequired` has it, since that can serve an `import` too.
   */
  add(found: FoundFile, name: string | undefined, origin: Origin, isRequired = false): string {
    const { file, source } = found;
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
        this.resolver.blaming(file, () => this.#create(identity, source, origin)),
      );
    }
    if (name === undefined || this.modules.has(name)) return id;
    const holder = this.#byAlias.get(name);
    const module = holder && !isRequired ? holder : this.modules.get(id);
    if (module && module !== holder) {
      holder?.aliases.delete(name);
      module.aliases.add(name);
      this.#byAlias.set(name, module);
    }
    return id;
  }

  /** Includes code that is AMD already, unless a module has that id. */
  addReady(id: string, file: string | undefined, code: string): string {
    if (!this.modules.has(id)) this.modules.set(id, { id, file, code, aliases: new Set() });
    this.included.add(id);
    return id;
  }

  #create(
    identity: Pick<ScriptModule, 'id' | 'file' | 'aliases'>,
    source: Source | undefined,
    origin: Origin,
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
    const isModule = (): boolean => source?.content === undefined && this.types.isModule(file);
    const format = formatOf(script, {
      id,
      origin: source && origin !== 'builder' ? 'source' : origin,
      isModule,
    });
    const module: ScriptModule = {
      ...identity,
      script,
      format,
      importsAsNode: format === 'esm' && isModule(),
      links: [],
      urls: new Map(),
      staysAnonymous: origin === 'builder',
    };
    this.scripts.push(module);
    return module;
  }
}
