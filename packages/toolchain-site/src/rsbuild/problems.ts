// Says what went wrong in a compilation, in the user's own files and lines.
import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import { atMost, errorMessage } from '@calmjs/core/internal/base';
import { compareText, parseJson, readText, readTextIfAny } from '@calmjs/core/internal/files';
import { describePlace, describeUnresolved, isScript } from '@calmjs/core/internal/resolve';
import type { Rspack } from '@rsbuild/core';
import { stateOf } from '../site/compilation-state.js';
import { languageOf, type Problem, stylesheetPattern } from '../site/language.js';
import type { SiteResolver } from '../site/resolver.js';
import type { Site } from '../site/site.js';
import { copiedCodeProblems } from './copied-code.js';
import { type Report, reportsOf } from './reports.js';
import { lineBehind, lineWith } from './source-lines.js';

const SHOWN_AT_MOST = 20;
/** A longer line is minified code, and is not shown. */
const FRAME_WIDTH = 200;

function withPlace(resolver: SiteResolver, file: string, line: number | undefined, text: string) {
  return file ? `${describePlace(resolver.ownerOf(file), file, line)}: ${text}` : text;
}

const withoutQuery = (request: string): string => request.replace(/(?<=.)[?#].*/s, '');

function missingImport(resolver: SiteResolver, file: string, request: string): Problem {
  const name = withoutQuery(request);
  const line = lineWith(file, `'${request}'`, `${name}'`, name, name.replace(/\.css$/, ''));
  const owner = resolver.ownerOf(file);
  const hint = resolver.explain(name, file, 'script');
  return { message: describeUnresolved({ request, importer: file, line, owner, hint }), hint };
}

function hasUnknownType({ knownLanguages }: Site, { file, stage }: Report): boolean {
  if (stage === 'unknown-type') return true;
  if (stage !== 'parse-unloaded' || !file) return false;
  const isStylesheet = stylesheetPattern(knownLanguages).test(file);
  return !isScript(file) && !isStylesheet && !/\.(json|wasm)$/.test(file);
}

function unknownType(site: Site, resolver: SiteResolver, { file, importer }: Report): Problem {
  const needed = languageOf(site.knownLanguages, file)?.package;
  const line = lineWith(importer, `${path.basename(file)}'`, `${path.extname(file)}'`);
  const text = `${file} is not a script, a stylesheet or an asset`;
  return {
    message: withPlace(resolver, importer, line, text),
    hint: needed
      ? `Declare ${needed} in package.json.`
      : 'Import it with ?raw for its text or ?url for its address, or add a plugin in calmjs.config.mjs.',
  };
}

/** A block that Rspack could not read, such as `<docs lang="md">`, in a component that it could. */
function unknownBlock(site: Site, resolver: SiteResolver, report: Report): Problem | undefined {
  const { file, stage } = report;
  const isComponent = languageOf(site.languages, file)?.family === 'script';
  if (!isComponent || !(stage === 'parse-json' || hasUnknownType(site, report))) return undefined;
  return {
    message: withPlace(resolver, file, undefined, 'it has a block whose lang nothing compiles'),
    hint: 'Add a plugin for that block in calmjs.config.mjs. A custom block with no lang is left out.',
  };
}

/** Our own parser says more clearly what is wrong with a JSON file. */
function jsonFault({ file, stage }: Report): Problem | undefined {
  if (stage !== 'parse-json' || !file.endsWith('.json')) return undefined;
  try {
    parseJson(readText(file), file);
    return undefined;
  } catch (error) {
    return { message: errorMessage(error) };
  }
}

/** Tools for CSS write the line into their text: from 0 after "at", and from 1 in brackets. */
function lineInSummary({ file, summary }: Report): number | undefined {
  if (!file.endsWith('.css')) return undefined;
  const [, fromZero, fromOne] = /\bat .*?:(\d+):\d+|\((\d+):\d+\)/.exec(summary) ?? [];
  if (fromZero) return Number(fromZero) + 1;
  return fromOne ? Number(fromOne) : undefined;
}

function sourceLineOf({ scripts }: Site, report: Report): number | undefined {
  const { file, frame, stage, lacksExport } = report;
  if (frame && stage === 'loader') return frame.line;
  // No loader has changed the lines of npm's scripts.
  const isUnchanged = scripts.paths.isInstalled(file) && /\.[cm]?js$/.test(file);
  return (
    lineWith(file, lacksExport) ??
    (frame && lineBehind(file, frame.code, frame.line)) ??
    lineInSummary(report) ??
    (isUnchanged ? frame?.line : undefined)
  );
}

function inRspacksWords(site: Site, resolver: SiteResolver, report: Report): Problem {
  const { file, frame, failure, summary } = report;
  const shown = frame && frame.code.length <= FRAME_WIDTH ? [frame.code, frame.pointer] : [];
  const text = [failure?.message ?? summary, ...shown].join('\n    ');
  const line = sourceLineOf(site, report);
  return { message: withPlace(resolver, file, line, text), hint: failure?.hint };
}

/** `reworded` is how the file's language puts it. */
function explain(site: Site, resolver: SiteResolver, report: Report, reworded?: Problem): Problem {
  const { file, importer, raised, missingRequest, unreadScheme } = report;
  if (raised) return raised;
  if (missingRequest !== undefined && file) return missingImport(resolver, file, missingRequest);
  if (unreadScheme && importer) return missingImport(resolver, importer, unreadScheme);
  if (reworded)
    return { ...reworded, message: withPlace(resolver, file, undefined, reworded.message) };
  const ofBlock = unknownBlock(site, resolver, report);
  if (ofBlock) return ofBlock;
  if (hasUnknownType(site, report)) return unknownType(site, resolver, report);
  return jsonFault(report) ?? inRspacksWords(site, resolver, report);
}

/** A script that asks where it runs has branches that no browser takes. */
const ASKS_FOR_ENVIRONMENT = /\btypeof\s+(require|module|exports|define|process|import\.meta)\b/;

/** Whether a warning of Rspack's has to stop the build. */
function isFatal({ scripts }: Site, resolver: SiteResolver, warning: Report): boolean {
  const { file, missingRequest, failure } = warning;
  if (missingRequest && file) {
    // An ambiguous or forbidden name is an error even where the import is optional.
    const found = resolver.script(withoutQuery(missingRequest), file, 'import');
    return found.kind === 'missing' && !!found.isRefused;
  }
  if (!failure || scripts.paths.isThirdParty(file)) return false;
  return !ASKS_FOR_ENVIRONMENT.test(readTextIfAny(file));
}

/** An import inside `try` is meant to be optional, and a third party's code is not the user's to mend. */
function isOnlyInformation({ scripts }: Site, { file, raised, missingRequest }: Report): boolean {
  return !raised && (missingRequest !== undefined || scripts.paths.isThirdParty(file));
}

function sortedOnce(problems: readonly Problem[]): Problem[] {
  const byMessage = new Map(problems.map((problem) => [problem.message, problem]));
  return [...byMessage.values()].sort((a, b) => compareText(a.message, b.message));
}

export function problemsOf(
  site: Site,
  compilation: Rspack.Compilation,
): { errors: Problem[]; warnings: string[] } {
  const state = stateOf(site, compilation.compiler);
  const { resolver } = state;
  const reports = reportsOf(site, compilation);
  const fatal = reports.errors;
  const warnings: string[] = [];
  for (const report of reports.warnings) {
    if (isFatal(site, resolver, report)) {
      fatal.push(report);
      continue;
    }
    const { message } = explain(site, resolver, report);
    if (isOnlyInformation(site, report)) site.log.info(message);
    else warnings.push(message);
  }
  const messages = fatal.map(({ message }) => message);
  const errors = fatal.flatMap((report) => {
    const reworded = languageOf(site.languages, report.file)?.explain?.(report.message, messages);
    return reworded === null ? [] : explain(site, resolver, report, reworded);
  });
  const copied = copiedCodeProblems(site, compilation);
  return {
    errors: sortedOnce([...errors, ...copied.errors]),
    warnings: [...new Set([...state.warnings, ...warnings, ...copied.warnings])].sort(),
  };
}

export function errorFor(problems: readonly Problem[]): CalmjsError {
  const [first] = problems;
  if (first && problems.length === 1) return new CalmjsError(first.message, { hint: first.hint });
  const lines = problems.map(({ message, hint }) => (hint ? `${message}\n  ${hint}` : message));
  return new CalmjsError(atMost(SHOWN_AT_MOST, lines).join('\n'));
}
