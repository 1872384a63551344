import path from 'node:path';
import { type Build, CalmjsError, type Resolution, type Resolver, type Source } from '@calmjs/core';
import { withContext } from '@calmjs/core/internal/base';
import { refuseCharacters } from '@calmjs/core/internal/build';
import { isFile } from '@calmjs/core/internal/files';
import {
  appliedCode,
  describeUndeclared,
  type Embedding,
  embeddedUrl,
  embeddingOf,
  fileOfUrl,
  importStyle,
  isEmbeddable,
  isScript,
  ModuleTypes,
  matchPattern,
  matchUrlPattern,
  resourceModule,
  splitLoaders,
  splitQuery,
  stringLiteral,
} from '@calmjs/core/internal/resolve';
import { CONTEXT_ISSUER } from './compiler.js';
import { type Entry, planEntry } from './exports.js';
import { builtInLoader, builtInLoaderCode, findLoader, ruleFor } from './loaders.js';
import type { WebpackOptions } from './options.js';
import { type Question, questionIn, requestFor } from './questions.js';
import { createCategoryGuesser } from './request-category.js';
import {
  API_CODE,
  EXPORT_REQUEST,
  externalCode,
  finderCode,
  HELPERS_CODE,
  HELPERS_REQUEST,
  RUNTIME_REQUEST,
  runtimeCode,
} from './runtime.js';
import { checkScript, checkUnmatched } from './script-checks.js';
import { AWKWARD, type StandIns, type Surroundings } from './stand-ins.js';
import { createStarNarrower } from './star-conflicts.js';
import { Stylesheets } from './stylesheets.js';

interface MissingImport {
  readonly request: string;
  readonly importer: string;
  readonly owner: string | undefined;
  readonly found: Extract<Resolution, { kind: 'missing' }>;
}

/** Answers webpack's requests for one compilation, and notes what was read and what went wrong. */
export class Router implements Surroundings {
  readonly resolver: Resolver;
  readonly entry: Entry;
  readonly types: ModuleTypes;
  readonly stylesheets: Stylesheets;
  readonly narrowStars: Surroundings['narrowStars'];
  readonly bundled = new Set<string>();
  readonly consulted = new Set<string>();
  readonly listed = new Set<string>();
  readonly mapComments = new Set<string>();
  readonly missing: MissingImport[] = [];
  readonly warnings = new Set<string>();
  readonly failures: unknown[] = [];
  /** The files that went through real loaders, whose generated imports are left to webpack. */
  readonly loaded = new Set<string>();
  /** Whether ES modules from npm are in it, of which an application tends to use a part. */
  hasEsLibrary = false;
  readonly #guessCategory: (request: string, importer: string) => string;
  readonly #noted = new Set<string>();

  constructor(
    readonly build: Build<WebpackOptions>,
    private readonly standIns: StandIns,
  ) {
    this.resolver = build.resolver;
    this.entry = planEntry(build, this.resolver);
    this.types = new ModuleTypes(build.paths);
    this.stylesheets = new Stylesheets(build);
    this.narrowStars = createStarNarrower(build);
    this.#guessCategory = createCategoryGuesser(build, this.resolver);
  }

  /** The request that webpack should follow instead; undefined leaves it as it is. */
  route(request: string, issuer: string, given: string | undefined): string | undefined {
    const standIn = this.standIns.get(issuer);
    const importer = standIn?.origin ?? issuer;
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
      if (request === HELPERS_REQUEST) return this.#generate('helpers', HELPERS_CODE);
      const question = questionIn(request);
      if (question) return this.#answer(question, importer, issuer);
      if (path.basename(issuer) === CONTEXT_ISSUER) return this.#inContext(request, issuer);
      if (!isScript(issuer) || request.startsWith('data:')) return undefined;
      if (this.loaded.has(issuer) && /^-?!|^\.\.\//.test(request)) return undefined;
      if (request === '__calmjs__') return this.#generate('api', API_CODE);
      const category = given ?? standIn?.category ?? this.#guessCategory(request, importer);
      if (category === 'url') return path.resolve(path.dirname(importer), request);
      return this.#import(request, importer, importStyle(category), issuer);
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

  #answer(question: Question, importer: string, issuer: string): string {
    const { build, resolver } = this;
    if (question.ask === 'external') {
      return this.#generate('external', externalCode(question.name, question.from));
    }
    if (question.ask === 'url') {
      const file = fileOfUrl(resolver, question.specifier, importer);
      this.bundled.add(file);
      return isFile(file) ? embeddedUrl(file) : 'data:,';
    }
    const { ask, texts } = question;
    const warnIfNone = (found: readonly string[]): void => {
      const warning = found.length === 0 && checkUnmatched(build, importer, texts);
      if (warning) this.warnings.add(warning);
    };
    if (ask === 'urls') {
      const { code, files, listed } = matchUrlPattern(build, texts, importer);
      for (const folder of listed) this.listed.add(folder);
      for (const file of files) this.bundled.add(file);
      warnIfNone(files);
      return this.#generate('urls', `module.exports = ${code};\n`);
    }
    const { requests, listed } = matchPattern(build, texts, importer, ask);
    for (const folder of listed) this.listed.add(folder);
    warnIfNone(requests);
    const name = resolver.sourceAt(importer)?.name ?? build.paths.nameOf(importer);
    const code = finderCode(ask, name, requests);
    const category = ask === 'import' ? 'esm' : 'commonjs';
    const extension = issuer.endsWith('.mjs') ? '.mjs' : '.js';
    return this.standIns.replace(build, importer, { code, map: '', category }, extension);
  }

  /** A context takes in whatever lies in its folder, and webpack knows to let the rest fail. */
  #inContext(request: string, issuer: string): string | undefined {
    const file = path.join(issuer, '..', request);
    if (this.build.paths.isInstalled(file)) return undefined;
    const isKnown =
      isScript(file) || isEmbeddable(file) || ruleFor(this.build, { file }, issuer).length > 0;
    return isKnown ? this.#import(request, issuer, 'require', issuer) : undefined;
  }

  #external(name: string, from: 'modules' | 'global', issuer: string): string {
    // Another artifact's ES module is known by its flag alone, which a strict importer ignores.
    const isStrict =
      issuer.endsWith('.mjs') || (!this.standIns.get(issuer) && this.types.isModule(issuer));
    const request = requestFor({ ask: 'external', name, from });
    const code = isStrict
      ? `export * from ${request};\nexport { default } from ${request};\n`
      : externalCode(name, from);
    return this.#generate('external', code);
  }

  #import(request: string, importer: string, style: 'import' | 'require', issuer: string): string {
    const { loaders, resource } = splitLoaders(request);
    const { name, query } = splitQuery(resource);
    const found = this.resolver.resolve(name, importer, style);
    const owner = (file: string): string | undefined => this.resolver.ownerOf(file);
    switch (found.kind) {
      case 'empty':
        return this.#generate('empty', '');
      case 'external':
        return this.#external([...loaders, found.name].join('!'), found.from, issuer);
      case 'missing':
        this.missing.push({ request, importer, owner: owner(importer), found });
        return this.#external(request, 'global', issuer);
      default: {
        const { file, source, undeclared } = found;
        if (undeclared) this.warnings.add(describeUndeclared(undeclared, owner(importer)));
        try {
          const chain =
            loaders.length > 0 || query ? loaders : ruleFor(this.build, found, importer);
          const isPlain = chain.length === 0 && (query || source?.kind !== 'module');
          const embedding = isPlain ? embeddingOf(file, query) : undefined;
          if (embedding) return this.#embed(file, source, embedding);
          if (!isPlain || isScript(file) || ['.json', ''].includes(path.extname(file))) {
            return this.#load(file, source, chain);
          }
          throw new CalmjsError(
            `${importer} imports ${file}, which is not JavaScript and has no loader`,
            {
              hint: 'Put a loader in front of its name, as in text!, or declare one in [calmjs.module.webpackloader].',
            },
          );
        } catch (error) {
          const culprit = owner(file) ?? owner(importer);
          throw culprit ? withContext(culprit, error) : error;
        }
      }
    }
  }

  #embed(file: string, source: Source | undefined, embedding: Embedding): string {
    this.bundled.add(file);
    const value = {
      text: () => resourceModule(this.build, 'text', file, source),
      url: () => stringLiteral(embeddedUrl(file)),
      css: () => this.stylesheets.placeholderFor(file),
      applied: () => appliedCode(this.stylesheets.placeholderFor(file)),
    }[embedding]();
    return this.#generate(this.build.paths.nameOf(file), `module.exports = ${value};\n`);
  }

  #script(file: string, source: Source | undefined): string {
    const { file: readable, notes } = this.standIns.prepare(this, file, source);
    if (this.#noted.has(readable)) return readable;
    this.#noted.add(readable);
    for (const comment of notes.mapComments) this.mapComments.add(comment);
    this.hasEsLibrary ||= !!notes.mayExport;
    for (const warning of checkScript(this.build, file, notes)) this.warnings.add(warning);
    return readable;
  }

  #load(file: string, source: Source | undefined, loaders: readonly string[]): string {
    this.bundled.add(file);
    const [only] = loaders;
    if (only === undefined) return this.#script(file, source);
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
