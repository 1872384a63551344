import path from 'node:path';
import { type Build, CalmjsError, type Resolver, type Source } from '@calmjs/core';
import { withContext } from '@calmjs/core/internal/base';
import { refuseCharacters } from '@calmjs/core/internal/build';
import {
  describeUndeclared,
  importStyle,
  isScript,
  resourceModule,
  splitLoaders,
  type UnresolvedImport,
} from '@calmjs/core/internal/resolve';
import { type Entry, planEntry } from './exports.js';
import { builtInLoader, builtInLoaderCode, findLoader } from './loaders.js';
import type { WebpackOptions } from './options.js';
import { createCategoryGuesser } from './request-category.js';
import { API_CODE, EXPORT_REQUEST, externalCode, RUNTIME_REQUEST, runtimeCode } from './runtime.js';
import { AWKWARD, type StandIns } from './stand-ins.js';

/** Answers webpack's requests for one compilation, and notes what was read and what went wrong. */
export class Router {
  readonly resolver: Resolver;
  readonly entry: Entry;
  readonly bundled = new Set<string>();
  readonly consulted = new Set<string>();
  readonly missing: Omit<UnresolvedImport, 'line'>[] = [];
  readonly warnings = new Set<string>();
  readonly failures: unknown[] = [];
  readonly #guessCategory: (request: string, importer: string) => string;
  /** The files that went through real loaders, whose generated imports are left to webpack. */
  readonly loaded = new Set<string>();

  constructor(
    private readonly build: Build<WebpackOptions>,
    private readonly standIns: StandIns,
  ) {
    this.resolver = build.resolver;
    this.entry = planEntry(build, this.resolver);
    this.#guessCategory = createCategoryGuesser(build, this.resolver);
  }

  /** The request that webpack should follow instead; undefined leaves it as it is. */
  route(request: string, issuer: string, given: string | undefined): string | undefined {
    const importer = this.standIns.get(issuer)?.origin ?? issuer;
    const exported = request.startsWith(EXPORT_REQUEST)
      ? this.entry.exports[Number(request.slice(EXPORT_REQUEST.length))]
      : undefined;
    try {
      if (exported) {
        return this.#load(exported.file, exported.source, exported.source?.loaders ?? []);
      }
      if (request === RUNTIME_REQUEST) {
        return this.#generate('runtime', runtimeCode(!this.build.options.disableCalmjsCompat));
      }
      if (!isScript(issuer) || /^(data|https?):|^\/\//.test(request)) return undefined;
      if (this.loaded.has(issuer) && /^-?!|^\.\.\//.test(request)) return undefined;
      if (request === '__calmjs__') return this.#generate('api', API_CODE);
      const category = given ?? this.#guessCategory(request, importer);
      if (category === 'url') return path.resolve(path.dirname(importer), request);
      return this.#import(request, importer, importStyle(category));
    } catch (error) {
      // Thrown from here, it would come back wrapped in webpack's own words.
      const owner = exported?.owner ?? this.resolver.ownerOf(importer);
      this.failures.push(owner && exported ? withContext(owner, error) : error);
      return this.#generate('empty', '');
    }
  }

  #generate(label: string, code: string, extension?: string): string {
    return this.standIns.generate(this.build, label, code, extension);
  }

  #import(request: string, importer: string, style: 'import' | 'require'): string {
    const { loaders, resource } = splitLoaders(request);
    const found = this.resolver.resolve(resource, importer, style);
    const owner = (file: string): string | undefined => this.resolver.ownerOf(file);
    switch (found.kind) {
      case 'empty':
        return this.#generate('empty', '');
      case 'external':
        return this.#generate(
          'external',
          externalCode([...loaders, found.name].join('!'), found.from),
        );
      case 'missing':
        this.missing.push({ request, importer, owner: owner(importer), hint: found.hint });
        return this.#generate('external', externalCode(request, 'global'));
      default:
        if (found.undeclared) {
          this.warnings.add(describeUndeclared(found.undeclared, owner(importer)));
        }
        try {
          const chain =
            loaders.length > 0 ? loaders : this.#ruleFor(found.file, found.source, importer);
          return this.#load(found.file, found.source, chain);
        } catch (error) {
          const culprit = owner(found.file) ?? owner(importer);
          throw culprit ? withContext(culprit, error) : error;
        }
    }
  }

  /** A `.webpackloader` rule holds for its distribution's files, and for the npm files they import. */
  #ruleFor(file: string, source: Source | undefined, importer: string): readonly string[] {
    if (source?.kind === 'module' || (!source && (isScript(file) || file.endsWith('.json')))) {
      return [];
    }
    const owner = this.resolver.ownerOf(file) ?? this.resolver.ownerOf(importer);
    const rules = this.build.sources.filter(
      (item) => item.loaders && !item.prefixed && item.owner === owner,
    );
    const extension = path.extname(file).toLowerCase();
    const rule =
      rules.find((item) => item.file === file) ??
      rules.find((item) => item.file.toLowerCase().endsWith(extension || '/'));
    if (rule?.loaders || isScript(file) || ['.json', ''].includes(extension)) {
      return rule?.loaders ?? [];
    }
    throw new CalmjsError(
      `${importer} imports ${file}, which is not JavaScript and has no loader`,
      {
        hint: 'Put a loader in front of its name, as in text!, or declare one in [calmjs.module.webpackloader].',
      },
    );
  }

  #load(file: string, source: Source | undefined, loaders: readonly string[]): string {
    this.bundled.add(file);
    const [only] = loaders;
    if (only === undefined) return this.standIns.prepare(this.build, file, source);
    const builtIn = loaders.length === 1 && builtInLoader(only);
    if (builtIn) {
      const code = `module.exports = ${resourceModule(this.build, builtIn, file, source)};\n`;
      return this.standIns.replace(this.build, file, { code, map: '' });
    }
    const chain = loaders.map((loader) => {
      const kind = builtInLoader(loader);
      if (kind) return this.#generate(`${kind}-loader`, builtInLoaderCode(kind), '.cjs');
      const { request, manifest } = findLoader(loader, file, this.build);
      for (const place of [manifest, file]) refuseCharacters(place, AWKWARD, 'a webpack loader');
      this.consulted.add(manifest);
      return request;
    });
    this.loaded.add(file);
    return `!!${chain.join('!')}!${file}`;
  }
}
