import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { CalmjsError } from '@calmjs/core';
import { atMost, errorMessage } from '@calmjs/core/internal/base';
import {
  compareText,
  isFile,
  parseJson,
  readText,
  readTextIfAny,
} from '@calmjs/core/internal/files';
import { describePlace, describeUnresolved, isScript } from '@calmjs/core/internal/resolve';
import type { Rspack } from '@rsbuild/core';
import { writtenName } from '../plugins/imports/resolve.js';
import { UNKNOWN_TYPE } from '../plugins/imports/unknown-types.js';
import { unpack, writtenIn } from '../plugins/loader.js';
import { stateOf } from '../site/compilation-state.js';
import { languageOf, type Problem, stylesheetPattern } from '../site/language.js';
import type { SiteResolver } from '../site/resolver.js';
import type { Site } from '../site/site.js';
import { copiedCode } from './copied-code.js';
import { lineBehind, lineWith } from './source-lines.js';

/** An error or a warning of Rspack. */
interface Report {
  readonly message: string;
  readonly file: string;
  /** The nearest file that leads to it. */
  readonly importer: string;
  /** As the file's language puts it. */
  readonly reworded?: Problem | undefined;
}

const SHOWN_AT_MOST = 20;

function fileOf({ links }: Site, identifier = ''): string {
  const parts = (identifier.split('!').at(-1) ?? '').split('|');
  const file = (parts.find((part) => path.isAbsolute(part)) ?? '')
    .replace(/(?<!\u200b)[?#].*/s, '')
    .replaceAll('\u200b', '');
  return file && writtenIn(links.real(file));
}

function reportOf(
  site: Site,
  { message, moduleIdentifier, moduleTrace = [] }: Rspack.StatsError,
): Report {
  const file = fileOf(site, moduleIdentifier);
  // The folder that an import searches stands between the two.
  const importer = moduleTrace
    .map(({ originIdentifier }) => fileOf(site, originIdentifier))
    .find((origin) => origin !== file && isFile(origin));
  return { message: stripVTControlCharacters(message), file, importer: importer ?? '' };
}

function placed(resolver: SiteResolver, file: string, line: number | undefined, text: string) {
  return file ? `${describePlace(resolver.ownerOf(file), file, line)}: ${text}` : text;
}

/** The request that a report says was not found. */
function missingRequest(message: string): string | undefined {
  const asked = /Can't resolve '(.*)' in '|Cannot find module '(.*)' for matched alias/.exec(
    message,
  );
  const request = asked?.[1] ?? asked?.[2];
  return request && writtenName(request).replace(/\?calmjs=.*/, '');
}

const withoutQuery = (request: string): string => request.replace(/(?<=.)[?#].*/s, '');

/** An ambiguous or forbidden name is an error even where the import is optional. */
function isRefused(resolver: SiteResolver, { message, file }: Report): boolean {
  const request = missingRequest(message);
  if (!request || !file) return false;
  const found = resolver.script(withoutQuery(request), file, 'import');
  return found.kind === 'missing' && !!found.isRefused;
}

function missingImport(resolver: SiteResolver, file: string, request: string): Problem {
  const name = withoutQuery(request);
  const line = lineWith(file, `'${request}'`, `${name}'`, name, name.replace(/\.css$/, ''));
  const owner = resolver.ownerOf(file);
  const hint = resolver.explain(name, file, 'script');
  return { message: describeUnresolved({ request, importer: file, line, owner, hint }), hint };
}

function unknownType(site: Site, resolver: SiteResolver, { file, importer }: Report): Problem {
  const needed = languageOf(site.knownLanguages, file)?.package;
  const line = lineWith(importer, `${path.basename(file)}'`, `${path.extname(file)}'`);
  return {
    message: placed(resolver, importer, line, `${file} is not a script, a stylesheet or an asset`),
    hint: needed
      ? `Declare ${needed} in package.json.`
      : 'Import it with ?raw for its text or ?url for its address, or add a plugin in calmjs.config.mjs.',
  };
}

/** Advice for someone who writes a bundler's configuration. */
const ABOUT_LOADERS = /was processed with these loaders|^[\s│]*\* .*loader|may need an \w+ loader/;

/** Rspack's message without its decoration, and the line that its code frame marks. */
function tidy(message: string): {
  text: string;
  frame: string;
  line: string | undefined;
  marked: string | undefined;
} {
  const rows = message.split('\n').map((row) => row.replace(/^(\s*[│╰├][─▶]*\s)+/, ''));
  const isFrame = (row: string): boolean => /^\s*(\d+ [│|╭├╰]|[·╭╰├:]|,-|`-)/.test(row);
  const text = rows
    .filter(
      (row) =>
        !isFrame(row) &&
        !ABOUT_LOADERS.test(row) &&
        !/^\s*at .*(:\d+:\d+|<anonymous>)\)?$|Module (build failed|Error|Warning) \(from|^\s*(help:|Caused by)/.test(
          row,
        ),
    )
    .map((row) => row.replace(/^\s*([×⚠x]\s+)+/, '').trim())
    .filter(Boolean)
    .slice(0, 6)
    .join('\n  ');
  const mark = rows.findIndex((row) => /^\s*[·:]\s.*[─▲^]/.test(row));
  const [, line, marked] = /^\s*(\d+) [│|] ?(.*)/.exec(rows[mark - 1] ?? '') ?? [];
  const frame =
    marked === undefined || marked.length > 200
      ? ''
      : `\n    ${marked}\n    ${rows[mark]?.replace(/^\s*[·:] /, '').replace(/[─▲┬]/g, '^')}`;
  return { text, frame, line, marked };
}

function describe(site: Site, resolver: SiteResolver, report: Report): Problem {
  const { message, file, importer, reworded } = report;
  const packed = unpack(message);
  if (packed) return packed;
  const request = missingRequest(message);
  if (request !== undefined && file) return missingImport(resolver, file, request);
  const withScheme = /Reading from "(.*)" is not handled by plugins/.exec(message)?.[1];
  if (withScheme && importer) return missingImport(resolver, importer, withScheme);
  const isStylesheet = stylesheetPattern(site.knownLanguages).test(file);
  const isKnown = !file || isScript(file) || isStylesheet || /\.(json|wasm)$/.test(file);
  const isUnloaded =
    !isKnown && /Module parse failed/.test(message) && !message.includes('loaders:');
  if (reworded)
    return { ...reworded, message: placed(resolver, file, undefined, reworded.message) };
  if (isUnloaded || message.includes(UNKNOWN_TYPE)) return unknownType(site, resolver, report);
  try {
    if (file.endsWith('.json') && /JSON parse error/.test(message)) parseJson(readText(file), file);
  } catch (error) {
    return { message: errorMessage(error) };
  }
  const { text, frame, line, marked } = tidy(message);
  const isOriginal = /Module build failed/.test(message);
  const source = /was not found in ('.*?')/.exec(message)?.[1];
  const inText = /\bat .*?:(\d+):\d+|\((\d+):\d+\)/.exec(text);
  const known =
    inText && file.endsWith('.css')
      ? Number(inText[1] ?? inText[2]) + Number(!!inText[1])
      : undefined;
  const at =
    (isOriginal ? line : undefined) ??
    lineWith(file, source) ??
    (marked === undefined ? undefined : lineBehind(file, marked, Number(line))) ??
    known ??
    // No loader has changed the lines of npm's scripts.
    (site.scripts.paths.isInstalled(file) && /\.[cm]?js$/.test(file) ? line : undefined);
  const { message: summary = text, hint } = failureIn(report) ?? {};
  return { message: placed(resolver, file, at ? Number(at) : undefined, summary + frame), hint };
}

function unique(problems: readonly Problem[]): Problem[] {
  return [...new Map(problems.map((item) => [item.message, item])).values()].sort((a, b) =>
    compareText(a.message, b.message),
  );
}

const COMPUTED_NAME = {
  message: 'a computed name cannot be bundled',
  hint: `Use import() with a template, as in import(\`./parts/\${name}.js\`).`,
};

/** Rspack only warns of this code, which fails when it runs. It gives these warnings no code. */
const FAILURES: readonly (readonly [warning: RegExp, problem: Problem])[] = [
  [/Dynamic module path|cannot be statically extracted/, COMPUTED_NAME],
  [
    /Accessing import\.meta/,
    {
      message: 'this use of import.meta is lost in a build',
      hint: "Write import.meta.env or import.meta.url in full. For a file's address, write new URL('./file', import.meta.url).",
    },
  ],
  [
    /Unsupported feature: (require|module)\./,
    { message: 'only Node.js has this part of require', hint: 'Use import.' },
  ],
  [
    /Composition is only allowed/,
    {
      message: 'composes works only in a rule whose selector is one local class',
      hint: 'Move it to such a rule.',
    },
  ],
];

const failureIn = ({ message }: Report): Problem | undefined =>
  FAILURES.find(([warning]) => warning.test(message))?.[1];

/** A script that asks where it runs has branches that no browser takes. */
const ASKS_FOR_ENVIRONMENT = /\btypeof\s+(require|module|exports|define|process|import\.meta)\b/;

/** Whether a warning of Rspack's has to stop the build. */
function isFatal({ scripts }: Site, resolver: SiteResolver, report: Report): boolean {
  if (isRefused(resolver, report)) return true;
  const { file } = report;
  if (!failureIn(report) || scripts.paths.isThirdParty(file)) return false;
  return !ASKS_FOR_ENVIRONMENT.test(readTextIfAny(file));
}

/** What went wrong in a compilation, in the user's own files and lines. */
export function problemsOf(
  site: Site,
  compilation: Rspack.Compilation,
): { errors: Problem[]; warnings: string[] } {
  const { resolver, warnings: noted } = stateOf(site, compilation.compiler);
  const isClean = compilation.errors.length + compilation.warnings.length === 0;
  const stats = isClean
    ? {}
    : compilation
        .getStats()
        .toJson({ all: false, errors: true, warnings: true, moduleTrace: true });
  const warned = (stats.warnings ?? []).map((item) => reportOf(site, item));
  const fatal = warned.filter((report) => isFatal(site, resolver, report));
  const reports = [...(stats.errors ?? []).map((item) => reportOf(site, item)), ...fatal];
  const all = reports.map(({ message }) => message);
  const errors = reports.flatMap((report) => {
    const reworded = languageOf(site.languages, report.file)?.explain?.(report.message, all);
    return reworded === null ? [] : describe(site, resolver, { ...report, reworded });
  });
  const warnings: string[] = [];
  for (const report of warned.filter((item) => !fatal.includes(item))) {
    const { message } = describe(site, resolver, report);
    // An import inside `try` is meant to be optional, and others' code is not the user's to mend.
    const isQuiet =
      missingRequest(report.message) !== undefined || site.scripts.paths.isThirdParty(report.file);
    if (isQuiet && !unpack(report.message)) site.log.info(message);
    else warnings.push(message);
  }
  return {
    errors: unique([...errors, ...copiedCode(site, compilation)]),
    warnings: [...new Set([...noted, ...warnings])].sort(),
  };
}

export function errorFor(problems: readonly Problem[]): CalmjsError {
  const [first] = problems;
  if (first && problems.length === 1) return new CalmjsError(first.message, { hint: first.hint });
  const lines = problems.map(({ message, hint }) => (hint ? `${message}\n  ${hint}` : message));
  return new CalmjsError(atMost(SHOWN_AT_MOST, lines).join('\n'));
}
