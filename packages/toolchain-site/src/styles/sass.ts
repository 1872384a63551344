import { CalmjsError, type Source } from '@calmjs/core';
import { readInput } from '@calmjs/core/internal/resolve';
import {
  type Engine,
  explainFailure,
  type Origin,
  openStylesheets,
  pathIn,
  type Reference,
  type Stylesheets,
  startEngine,
  traceReferences,
} from '@calmjs/toolchain-sass/internal';
import type { Logger } from 'sass';
import { type Loaded, type LoaderInput, pack } from '../engine/loader.js';
import { originAmong, rewriteReferences, targetOf, unresolved } from './references.js';

/** Starts Sass when the first stylesheet needs it. */
export class SassRunner {
  #engine: Promise<Engine> | undefined;

  engine(): Promise<Engine> {
    this.#engine ??= startEngine();
    return this.#engine;
  }

  async close(): Promise<void> {
    await (await this.#engine)?.close();
  }
}

function withOverrides({ job: { names, build }, file }: LoaderInput): Stylesheets {
  const sheets = openStylesheets({
    ...names.styleBuild,
    readText: (name) => readInput(build, name),
  });
  const canonicalize: Stylesheets['importer']['canonicalize'] = (request, context) => {
    const url = sheets.importer.canonicalize(request, context);
    const found = sheets.fileOf(url ?? undefined);
    if (!found || found === file) return url;
    const other = names.overridden(found, sheets.fileOf(context.containingUrl ?? undefined));
    return other === found ? url : sheets.urlOf({ file: other });
  };
  return { ...sheets, importer: { ...sheets.importer, canonicalize } };
}

/** Deprecations are for a stylesheet's author, and `@import` is still how Bootstrap is used. */
function loggerFor({ job, loader, file: root }: LoaderInput, { fileOf }: Stylesheets): Logger {
  const { graph } = job.plan;
  const isTheirs = (file: string): boolean =>
    job.build.paths.isInstalled(file) ||
    (job.names.styleBuild.resolver.ownerOf(file) ?? graph.name) !== graph.name;
  const say: NonNullable<Logger['debug']> = (message, { span }) =>
    loader.emitWarning(pack({ message: `${fileOf(span.url)}:${span.start.line + 1}: ${message}` }));
  return {
    debug: say,
    warn(message, options) {
      const { span, deprecation } = options;
      if (!deprecation) {
        if (!/repetitive deprecation/.test(message))
          loader.emitWarning(pack({ message: `${root}: ${message}` }));
      } else if (
        span &&
        options.deprecationType.id !== 'import' &&
        !isTheirs(fileOf(span.url) ?? root)
      ) {
        say(message.split('\n')[0] ?? '', { span });
      }
    },
  };
}

/** Compiles the text of a stylesheet or of a component's style block, and resolves its references. */
export async function compileSass(
  input: LoaderInput,
  text: string,
  lang: string,
  runner: SassRunner,
): Promise<Loaded> {
  const { job, file, loader } = input;
  const sheets = withOverrides(input);
  const source: Source = {
    name: `root.${lang}`,
    file,
    owner: '',
    registry: '',
    kind: 'style',
    role: 'export',
    content: text,
  };
  const root = `@forward "${sheets.urlOf({ file, source })}";`;
  const engine = await runner.engine();
  const { css, sourceMap } = await engine
    .compile(root, {
      importers: [sheets.importer],
      // A byte-order mark in the middle of a joined file would cost the rule after it.
      charset: false,
      sourceMap: loader.sourceMap,
      sourceMapIncludeSources: true,
      logger: loggerFor(input, sheets),
    })
    .catch((error: unknown) => {
      const failure = sheets.failures[0] ?? explainFailure(error, job.names.styleBuild, sheets);
      if (!(failure instanceof CalmjsError) || !failure.message.includes("Can't find stylesheet"))
        throw failure;
      const hint =
        'Check the path; calmjs modules lists the names. For an npm package, declare it in package.json.';
      throw new CalmjsError(failure.message, { hint });
    })
    .finally(() => {
      for (const read of sheets.texts.keys()) loader.addDependency(job.layout.place(read));
      for (const place of sheets.probed)
        if (!sheets.texts.has(place)) loader.addMissingDependency(place);
    });

  let traced: Promise<Origin[][]> | undefined;
  async function find(reference: Reference, index: number): Promise<string> {
    const name = pathIn(reference.url);
    const targetsFrom = (files: readonly string[]) =>
      new Set(files.map((other) => targetOf(reference, other, job)));
    const writers = [...sheets.texts]
      .filter(([, content]) => content.includes(name))
      .map(([other]) => other);
    // Tracing compiles again, and is needless where every possible origin gives one answer.
    const possible = targetsFrom(writers.length > 0 ? writers : [...sheets.texts.keys()]);
    if (writers.length === 0) possible.delete(undefined);
    const [only] = possible;
    if (only && possible.size === 1) return only;

    traced ??= traceReferences(engine, root, sheets);
    const origins = (await traced)[index] ?? [];
    const written = origins.find((origin) => writers.includes(origin.file));
    // A mixin's argument is written in some other stylesheet than the mixin.
    const [found] = [
      ...targetsFrom(
        written ? [written.file] : [...writers, ...origins.map((item) => item.file), file],
      ),
    ].filter(Boolean);
    if (found) return found;
    throw unresolved(
      reference,
      written ?? originAmong(name, sheets.texts) ?? origins[0] ?? { file, line: 1 },
      job,
    );
  }
  const sources = sourceMap?.sources.map((url) => job.layout.place(sheets.fileOf(url) ?? file));
  return {
    code: await rewriteReferences(css, input, find),
    map: sourceMap && { ...sourceMap, sources },
  };
}
