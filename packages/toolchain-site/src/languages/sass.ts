import type { Compiled, Source } from '@calmjs/core';
import { STATIC_PREFIX } from '@calmjs/core/internal/resolve';
import {
  type Engine,
  explainFailure,
  type Origin,
  pathIn,
  type Reference,
  type Stylesheets,
  startEngine,
  traceReferences,
} from '@calmjs/toolchain-sass/internal';
import type { Rspack } from '@rsbuild/core';
import type { Logger, SassString, Value } from 'sass';
import { originAmong, rewriteReferences, targetOf, unresolved } from '../plugins/css/references.js';
import { linkTo } from '../site/create-links.js';
import type { SiteLanguage, SourceFile } from '../site/site.js';

const engines = new WeakMap<Rspack.Compiler, Promise<Engine>>();

/** django-libsass has this function. Left in a `url()`, it would cost its declaration. */
const functions = {
  'static($path)'([argument]: Value[]): SassString {
    const name = (argument as Value).assertString('path');
    // Each of the two compilers takes only values of its own classes.
    return new (name.constructor as typeof SassString)(STATIC_PREFIX + name.text);
  },
};

/** Sass starts when the first stylesheet needs it, and ends with Rspack. */
function engineFor({ root }: Rspack.Compiler): Promise<Engine> {
  const running = engines.get(root);
  if (running) return running;
  const engine = startEngine().then(
    (started): Engine => ({
      ...started,
      compile: (source, options) => started.compile(source, { ...options, functions }),
    }),
  );
  engines.set(root, engine);
  root.hooks.shutdown.tapPromise('calmjs', async () => (await engine).close());
  return engine;
}

/** Deprecations are for a stylesheet's author, and `@import` is still how Bootstrap is used. */
function loggerFor({ state, file, warn }: SourceFile, { fileOf }: Stylesheets): Logger {
  const warnAt: NonNullable<Logger['debug']> = (message, { span }) =>
    warn(`${fileOf(span.url)}:${span.start.line + 1}: ${message}`);
  return {
    debug: warnAt,
    warn(message, options) {
      if (!options.deprecation) {
        // Sass ends with a count of the deprecations that it has left out.
        if (!/repetitive deprecation/.test(message)) warn(`${file}: ${message}`);
        return;
      }
      const { span, deprecationType } = options;
      if (!span || deprecationType.id === 'import') return;
      const [firstLine = ''] = message.split('\n');
      if (state.resolver.isOwn(fileOf(span.url) ?? file)) warnAt(firstLine, { span });
    },
  };
}

function explain(error: unknown, { site, state }: SourceFile, sheets: Stylesheets): unknown {
  const { resolver } = state;
  // The site's hints know aliases and overrides, which those of a one-file build do not.
  const withHints = { ...resolver.styles, explain: resolver.explain.bind(resolver) };
  return (
    sheets.failures[0] ?? explainFailure(error, { ...site.styles, resolver: withHints }, sheets)
  );
}

/** Sass leaves a `url()` as it is written, and does not say in which file that was. */
async function findTarget(
  reference: Reference,
  { file, state }: SourceFile,
  { texts }: Stylesheets,
  trace: () => Promise<Origin[]>,
): Promise<string> {
  const name = pathIn(reference.url);
  const targetsFrom = (files: readonly string[]) =>
    new Set(files.map((other) => targetOf(reference, other, state)));
  const mentioning = [...texts].filter(([, text]) => text.includes(name)).map(([other]) => other);
  // Tracing compiles again, and is needless where every possible origin gives one answer.
  const possible = targetsFrom(mentioning.length > 0 ? mentioning : [...texts.keys()]);
  if (mentioning.length === 0) possible.delete(undefined);
  const [only] = possible;
  if (only && possible.size === 1) return only;

  const origins = await trace();
  const written = origins.find((origin) => mentioning.includes(origin.file));
  // A mixin's argument is written in some other stylesheet than the mixin.
  const starts = written
    ? [written.file]
    : [...mentioning, ...origins.map((item) => item.file), file];
  // Under sass-loader and django-libsass, a partial's paths start at the stylesheet that is compiled.
  const { resolver } = state;
  if (written && resolver.ownerOf(written.file) === resolver.ownerOf(file)) starts.push(file);
  const found = [...targetsFrom(starts)].find(Boolean);
  if (found) return found;
  const origin = written ?? originAmong(name, texts) ?? origins[0] ?? { file, line: 1 };
  throw unresolved(reference, origin, state);
}

async function compile(input: SourceFile): Promise<Compiled> {
  const { site, state, file, text, loader, extension } = input;
  const sheets = state.resolver.stylesheets(file);
  // Sass gets the text that is in hand, since it may be only a block of the file.
  const source: Source = {
    name: `root${extension}`,
    file,
    content: text,
    owner: '',
    registry: '',
    kind: 'style',
    role: 'export',
  };
  const root = `@forward "${sheets.urlOf({ file, source })}";`;
  const engine = await engineFor(loader._compiler);
  const { css, sourceMap } = await engine
    .compile(root, {
      importers: [sheets.importer],
      // A byte-order mark in the middle of a joined file would cost the rule after it.
      charset: false,
      sourceMap: loader.sourceMap,
      sourceMapIncludeSources: true,
      logger: loggerFor(input, sheets),
    })
    .catch((error: unknown) => Promise.reject(explain(error, input, sheets)))
    .finally(() => {
      for (const read of sheets.texts.keys()) loader.addDependency(linkTo(site.links, read));
      for (const place of sheets.probed)
        if (!sheets.texts.has(place)) loader.addMissingDependency(place);
    });

  let traced: Promise<Origin[][]> | undefined;
  const edits = await rewriteReferences(css, input, (reference, index) =>
    findTarget(reference, input, sheets, async () => {
      traced ??= traceReferences(engine, root, sheets);
      return (await traced)[index] ?? [];
    }),
  );
  const sources = sourceMap?.sources.map((url) => sheets.fileOf(url) ?? file);
  return { code: edits.toString(), map: sourceMap && { ...sourceMap, sources } };
}

export const sass: SiteLanguage = {
  name: 'Sass',
  family: 'style',
  extensions: ['.scss', '.sass'],
  compile,
};
