import { readFileSync } from 'node:fs';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { type Build, CalmjsError } from '@calmjs/core';
import { decodeText, isPlainUtf8 } from '@calmjs/core/internal/files';
import { isTestSource } from '@calmjs/core/internal/registry';
import { describeUnresolved, isScript, unresolvedError } from '@calmjs/core/internal/resolve';
import type { Stats, StatsError } from 'webpack';
import type { WebpackOptions } from './options.js';
import { parseFile, readImports } from './read-imports.js';
import type { Router } from './router.js';
import type { StandIns } from './stand-ins.js';

export interface Attempt {
  readonly build: Build<WebpackOptions>;
  readonly router: Router;
  readonly standIns: StandIns;
  readonly stats: Stats;
}

/** Also the way to a syntax error in our own words and at the user's own line. */
function importsOf({ build, router }: Attempt, file: string) {
  const { resolver } = router;
  return resolver.blaming(file, () => readImports(build, file, resolver.sourceAt(file)));
}

function compiledFile({ moduleIdentifier = '' }: StatsError): string {
  const parts = (moduleIdentifier.split('!').at(-1) ?? '').split('|');
  return parts.find((part) => path.isAbsolute(part)) ?? '';
}

function fileOf({ standIns }: Attempt, problem: StatsError): string {
  const file = compiledFile(problem);
  return standIns.get(file)?.origin ?? file;
}

/** The user's own line. A stand-in keeps the lines of its plain JavaScript; a loader does not. */
function lineOf({ build, router, standIns }: Attempt, problem: StatsError): number | undefined {
  const file = compiledFile(problem);
  const line = Number.parseInt(problem.loc ?? '', 10) || undefined;
  const standIn = standIns.get(file);
  if (!line || router.loaded.has(file) || standIn?.category) return undefined;
  if (!standIn) return line;
  if (!isScript(standIn.origin)) return undefined;
  const parsed = parseFile(build, standIn.origin);
  const start = new RegExp(`(?:.*\\r?\\n){${line - 1}}\\s*`, 'y').exec(parsed.code)?.[0].length;
  return start === undefined ? undefined : parsed.lineOf({ start });
}

function describe(attempt: Attempt, problem: StatsError): string {
  const file = fileOf(attempt, problem);
  const owner = file && attempt.router.resolver.ownerOf(file);
  const message = stripVTControlCharacters(problem.message)
    .split('\n')
    .filter((line) => !/^[\s│]*at \S.*:\d+:\d+\)?$|^[\s│]*at .*\(<anonymous>\)$/.test(line))
    .join('\n')
    // Rspack's frame would show the stand-in.
    .replace(file === compiledFile(problem) ? '' : /\n *╭─[^╭╰]*╰─+/, '')
    .replace(/^\s*[×⚠] /, '')
    .trim();
  const line = file ? lineOf(attempt, problem) : undefined;
  return [owner, line ? `${file}:${line}` : file, message].filter(Boolean).join(': ');
}

/** Once it runs, a test may ask for what it has defined, or for what is to fail. */
function isLeftToTest({ build }: Attempt, file: string, request: string): boolean {
  if (!isTestSource(build.resolver.sourceAt(file))) return false;
  const { imports } = parseFile(build, file).analysis;
  return imports.every(({ specifier, isDeferred }) => specifier !== request || isDeferred);
}

function checkImports(attempt: Attempt): void {
  const { build, router } = attempt;
  const unique = new Map(router.missing.map((item) => [`${item.importer}\0${item.request}`, item]));
  const unresolved = [...unique.values()].flatMap(({ found, ...item }) => {
    const sites = importsOf(attempt, item.importer).filter(
      ({ specifier }) => specifier === item.request,
    );
    if (found.isRefused)
      throw unresolvedError([{ ...item, hint: found.hint, line: sites[0]?.line }]);
    const needed = sites.find(({ optional }) => !optional);
    if (needed && isLeftToTest(attempt, item.importer, item.request)) return [];
    return sites.length > 0 && !needed ? [] : [{ ...item, hint: found.hint, line: needed?.line }];
  });
  if (unresolved.length > 0 && !build.options.skipValidateImports) {
    throw unresolvedError(unresolved);
  }
  for (const item of unresolved) {
    build.log.warn(`${describeUnresolved(item)}; it will be looked up at run time`);
  }
}

const TEXT_RESOURCE = /\.(css|s[ac]ss|less|styl|html?|txt|md)$/i;

/** Loaders take every file for UTF-8, and would pass anything else on garbled. */
export function checkEncodings(files: Iterable<string>): void {
  for (const file of files) {
    const bytes = TEXT_RESOURCE.test(file) ? readFileSync(file) : undefined;
    if (!bytes || isPlainUtf8(bytes)) continue;
    decodeText(bytes, file);
    throw new CalmjsError(`${file}: webpack's loaders cannot read the UTF-16 encoding`, {
      hint: 'Save the file as UTF-8.',
    });
  }
}

/** Throws what went wrong, the most telling first, and logs the warnings. */
export function reportProblems(attempt: Attempt): void {
  const { build, router, stats } = attempt;
  for (const warning of router.warnings) build.log.warn(warning);
  if (router.failures.length > 0) throw router.failures[0];
  const { errors = [], warnings = [] } = stats.toJson({ all: false, errors: true, warnings: true });
  for (const error of errors) {
    const file = fileOf(attempt, error);
    if (/parse (failed|error)/i.test(error.message) && file) importsOf(attempt, file);
  }
  checkImports(attempt);
  const [first] = errors;
  if (first) throw new CalmjsError(describe(attempt, first));
  for (const warning of warnings) {
    const isOurs = !build.paths.isInstalled(fileOf(attempt, warning));
    build.log[isOurs ? 'warn' : 'info'](describe(attempt, warning));
  }
}
