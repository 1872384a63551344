// Rspack's errors and warnings have no codes. This file reads their words, once, and gives fields.
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { isFile } from '@calmjs/core/internal/files';
import type { Rspack } from '@rsbuild/core';
import { writtenName } from '../plugins/imports/resolve.js';
import { UNKNOWN_TYPE } from '../plugins/imports/unknown-types.js';
import { unpack, writtenIn } from '../plugins/loader.js';
import type { Problem } from '../site/language.js';
import type { Site } from '../site/site.js';

/** The line of code that a message points at. */
export interface Frame {
  /** As Rspack counts it. */
  readonly line: number;
  readonly code: string;
  /** The row of carets that goes under the code. */
  readonly pointer: string;
}

export interface Report {
  /** All of Rspack's text. */
  readonly message: string;
  /** That text without its code frame, its stack and its decoration. */
  readonly summary: string;
  readonly frame: Frame | undefined;
  /** Empty if it concerns no file. */
  readonly file: string;
  /** The nearest file that leads to `file`, or empty. */
  readonly importer: string;
  /** The problem, if one of our own loaders or plugins raised it. */
  readonly raised: Problem | undefined;
  /** A request that `file` makes, and that was not found. */
  readonly missingRequest: string | undefined;
  /** A request of the importer's, such as `virtual:name`, whose scheme no plugin reads. */
  readonly unreadScheme: string | undefined;
  /** The request, in quotes, of a module that lacks an imported name. */
  readonly lacksExport: string | undefined;
  /** What is wrong, if Rspack only warns of code that fails when it runs. */
  readonly failure: Problem | undefined;
  readonly stage: Stage;
}

/** Where a file failed. Only in `loader` are the lines of a frame those of the source. */
type Stage = 'unknown-type' | 'parse-json' | 'parse-unloaded' | 'loader' | 'other';

function stageOf(message: string): Stage {
  if (message.includes(UNKNOWN_TYPE)) return 'unknown-type';
  if (message.includes('JSON parse error')) return 'parse-json';
  if (message.includes('Module parse failed') && !message.includes('loaders:'))
    return 'parse-unloaded';
  return message.includes('Module build failed') ? 'loader' : 'other';
}

const FAILURES: readonly (readonly [warning: RegExp, problem: Problem])[] = [
  [
    /Dynamic module path|cannot be statically extracted/,
    {
      message: 'a computed name cannot be bundled',
      hint: `Use import() with a template, as in import(\`./parts/\${name}.js\`).`,
    },
  ],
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

/** An identifier is the module's type, its loaders and its file, with a query or a fragment. */
function fileOf({ links }: Site, identifier = ''): string {
  const afterLoaders = identifier.split('!').at(-1) ?? '';
  const resource = afterLoaders.split('|').find((part) => path.isAbsolute(part)) ?? '';
  // A zero-width space marks a # that is part of a name.
  const file = resource.replace(/(?<!\u200b)[?#].*/s, '').replaceAll('\u200b', '');
  return file && writtenIn(links.real(file));
}

function missingRequestIn(message: string): string | undefined {
  const request =
    /Can't resolve '(.*)' in '/.exec(message)?.[1] ??
    /Cannot find module '(.*)' for matched alias/.exec(message)?.[1];
  return request && writtenName(request).replace(/\?calmjs=.*/, '');
}

const MARGIN = /^(\s*[│╰├][─▶]*\s)+/;
const SEVERITY_MARK = /^\s*([×⚠x]\s+)+/;
const SUMMARY_ROWS = 6;

const LEFT_OUT_OF_SUMMARY = [
  // A code frame, and a stack.
  /^\s*(\d+ [│|╭├╰]|[·╭╰├:]|,-|`-)/,
  /^\s*at .*(:\d+:\d+|<anonymous>)\)?$/,
  // Advice for someone who writes a bundler's configuration.
  /was processed with these loaders|^[\s│]*\* .*loader|may need an \w+ loader/,
  // Headings.
  /Module (build failed|Error|Warning) \(from|^\s*(help:|Caused by)/,
];

const summaryOf = (rows: readonly string[]): string =>
  rows
    .filter((row) => !LEFT_OUT_OF_SUMMARY.some((pattern) => pattern.test(row)))
    .map((row) => row.replace(SEVERITY_MARK, '').trim())
    .filter(Boolean)
    .slice(0, SUMMARY_ROWS)
    .join('\n  ');

function frameOf(rows: readonly string[]): Frame | undefined {
  const at = rows.findIndex((row) => /^\s*[·:]\s.*[─▲^]/.test(row));
  const [, line, code] = /^\s*(\d+) [│|] ?(.*)/.exec(rows[at - 1] ?? '') ?? [];
  if (code === undefined) return undefined;
  const pointer = (rows[at] ?? '').replace(/^\s*[·:] /, '').replace(/[─▲┬]/g, '^');
  return { line: Number(line), code, pointer };
}

function reportOf(site: Site, error: Rspack.StatsError): Report {
  const message = stripVTControlCharacters(error.message);
  const rows = message.split('\n').map((row) => row.replace(MARGIN, ''));
  const file = fileOf(site, error.moduleIdentifier);
  // For a computed import, the folder that it searches stands between the file and its importer.
  const importer = (error.moduleTrace ?? [])
    .map(({ originIdentifier }) => fileOf(site, originIdentifier))
    .find((origin) => origin !== file && isFile(origin));
  return {
    message,
    summary: summaryOf(rows),
    frame: frameOf(rows),
    file,
    importer: importer ?? '',
    raised: unpack(message),
    missingRequest: missingRequestIn(message),
    unreadScheme: /Reading from "(.*)" is not handled by plugins/.exec(message)?.[1],
    lacksExport: /was not found in ('.*?')/.exec(message)?.[1],
    failure: FAILURES.find(([warning]) => warning.test(message))?.[1],
    stage: stageOf(message),
  };
}

export function reportsOf(
  site: Site,
  compilation: Rspack.Compilation,
): { errors: Report[]; warnings: Report[] } {
  // Asking for the statistics is slow, even when they are empty.
  if (compilation.errors.length + compilation.warnings.length === 0)
    return { errors: [], warnings: [] };
  const { errors = [], warnings = [] } = compilation
    .getStats()
    .toJson({ all: false, errors: true, warnings: true, moduleTrace: true });
  return {
    errors: errors.map((error) => reportOf(site, error)),
    warnings: warnings.map((warning) => reportOf(site, warning)),
  };
}
