import { type Build, CalmjsError } from '@calmjs/core';
import { pointAt } from '@calmjs/core/internal/base';
import type { Logger, SourceSpan } from 'sass';
import type { Stylesheets } from './stylesheets.js';

function placeOf(span: SourceSpan | undefined, { fileOf }: Stylesheets): string | undefined {
  const file = fileOf(span?.url);
  return span && file && `${file}:${span.start.line + 1}:${span.start.column + 1}`;
}

type Blamed = Pick<Build, 'packages' | 'sources' | 'resolver'>;

function hintFor(message: string, { packages, sources }: Blamed): string | undefined {
  const lacksMember = /^Undefined (variable|mixin|function)|not declared with !default/.test(
    message,
  );
  if (lacksMember && sources.some(({ role }) => role === 'external')) {
    return "With this --sourcepath-method, a dependency's stylesheet imports as empty. Use all if it comes from there.";
  }
  if (!message.startsWith("Can't find stylesheet")) return undefined;
  const names = packages.join(' ');
  return `calmjs modules ${names} lists the names. For an npm package, declare it in package_json and run calmjs npm --install ${names}.`;
}

export function explainFailure(error: unknown, build: Blamed, stylesheets: Stylesheets): unknown {
  const { sassMessage, span } = error as { sassMessage?: string; span?: SourceSpan };
  if (sassMessage === undefined) return error;
  const file = stylesheets.fileOf(span?.url);
  const owner = file && build.resolver.ownerOf(file);
  const line = span?.context?.split(/\r?\n/)[0];
  const frame = span && file && line ? `\n${pointAt(line, span.start.column)}` : '';
  const message = [owner, placeOf(span, stylesheets), sassMessage].filter(Boolean).join(': ');
  return new CalmjsError(message + frame, { hint: hintFor(sassMessage, build), cause: error });
}

/** Passes on `@warn` and `@debug`. Deprecations are only counted, unless the log is verbose. */
export function createSassLogger({ log }: Build, stylesheets: Stylesheets) {
  let deprecations = 0;
  const say = (message: string, span: SourceSpan | undefined): void =>
    log.warn([placeOf(span, stylesheets), message].filter(Boolean).join(': '));
  const logger: Logger = {
    warn(message, { deprecation, span }) {
      // The generated entry has no file, and its @import is not the user's to mend.
      if (deprecation && span && !stylesheets.fileOf(span.url)) return;
      if (log.verbose || !(deprecation || /repetitive deprecation/.test(message)))
        say(message, span);
      else deprecations++;
    },
    debug: (message, { span }) => say(message, span),
  };
  const summarize = (): void => {
    if (deprecations > 0) {
      log.warn('Sass has deprecation warnings for these stylesheets; -v shows them');
    }
  };
  return { logger, summarize };
}
