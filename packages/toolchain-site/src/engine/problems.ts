import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { CalmjsError } from '@calmjs/core';
import { atMost, errorMessage, isUserError } from '@calmjs/core/internal/base';
import { compareText, isFile, parseJson, readText, splitLines } from '@calmjs/core/internal/files';
import { isStylesheet } from '@calmjs/core/internal/registry';
import { describeUnresolved, isScript } from '@calmjs/core/internal/resolve';
import type { Rspack } from '@rsbuild/core';
import { copiedCode } from './copied-code.js';
import type { Job } from './job.js';
import { type Problem, unpack } from './loader.js';
import { NODE_PREFIX, type Router } from './router.js';

/** An error or a warning of the engine. */
interface Report {
  readonly message: string;
  readonly file: string;
}

const SHOWN_AT_MOST = 20;

function reportOf(job: Job, { message, moduleIdentifier = '' }: Rspack.StatsError): Report {
  const parts = (moduleIdentifier.split('!').at(-1) ?? '').split('|');
  const file = (parts.find((part) => path.isAbsolute(part)) ?? '')
    .replace(/(?<!\u200b)[?#].*/s, '')
    .replaceAll('\u200b', '');
  return { message: stripVTControlCharacters(message), file: job.layout.real(file) };
}

/** The engine counts the lines of what the loaders made, so the line is found by its text. */
function lineWith(file: string, ...texts: (string | undefined)[]): number | undefined {
  const lines = isFile(file) ? splitLines(readText(file, () => {})) : [];
  const squeeze = (text: string): string => text.replace(/\s/g, '').replace(/["`]/g, "'");
  const code = lines.map((line) => (/^\s*(\/\/|\/?\*)/.test(line) ? '' : squeeze(line)));
  for (const text of texts) {
    const index = text ? code.findIndex((line) => line.includes(squeeze(text))) : -1;
    if (index >= 0) return index + 1;
  }
  return undefined;
}

function place(job: Job, file: string, line: number | string | undefined): string {
  const owner = file ? job.names.scripts.ownerOf(file) : undefined;
  return [owner, line ? `${file}:${line}` : file]
    .filter(Boolean)
    .map((part) => `${part}: `)
    .join('');
}

function missingImport(job: Job, { file }: Report, request: string): Problem {
  const name = request.replace(/(?<=.)[?#].*/s, '');
  const found = job.names.script(name, file, 'import');
  const line = lineWith(file, `'${request}'`, `${name}'`, name, name.replace(/\.css$/, ''));
  const owner = job.names.scripts.ownerOf(file);
  const hint = found.kind === 'missing' ? found.hint : 'Check the path.';
  return { message: describeUnresolved({ request, importer: file, line, owner, hint }), hint };
}

const LOADS_WITH: readonly (readonly [RegExp, string])[] = [
  [/\.vue$/, 'Declare vue in package.json.'],
  [/\.svelte$/, 'Declare svelte in package.json.'],
  [
    /./,
    'Import it with ?raw for its text or ?url for its address, or add a plugin in calmjs.config.mjs.',
  ],
];

/** The engine's message without its decoration, and the line that its code frame marks. */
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

function describe(job: Job, router: Router, report: Report): Problem {
  const { message, file } = report;
  const packed = unpack(message);
  if (packed) return packed;
  const asked = /Can't resolve '(.*)' in '|Cannot find module '(.*)' for matched alias/.exec(
    message,
  );
  const request = (asked?.[1] ?? asked?.[2])?.replace(NODE_PREFIX, 'node:');
  const failure = router.failures.get(request ?? '');
  if (failure) return isUserError(failure) ? failure : { message: errorMessage(failure) };
  if (request !== undefined && file) return missingImport(job, report, request);
  if (
    /Module parse failed/.test(message) &&
    file &&
    !isScript(file) &&
    !isStylesheet(file) &&
    !/\.(json|wasm)$/.test(file) &&
    !message.includes('loaders:')
  ) {
    return {
      message: `${place(job, file, undefined)}it is imported, but is not a script, a stylesheet or an asset`,
      hint: LOADS_WITH.find(([test]) => test.test(file))?.[1],
    };
  }
  try {
    if (file.endsWith('.json') && /JSON parse error/.test(message)) parseJson(readText(file), file);
  } catch (error) {
    return { message: errorMessage(error) };
  }
  if (/compiler-sfc.*(load TypeScript|No fs option)/.test(message)) {
    return {
      message: `${place(job, file, undefined)}Vue needs TypeScript 5 to read the imported types of a component`,
      hint: 'Declare "typescript": "^5" in package.json.',
    };
  }
  const { text, frame, line, marked } = tidy(message);
  const isOriginal = /Module build failed/.test(message);
  const source = /was not found in ('.*?')/.exec(message)?.[1];
  const inText = /\bat .*?:(\d+):\d+|\((\d+):\d+\)/.exec(text);
  const known =
    inText && isStylesheet(file) && !/\.s[ac]ss$/.test(file)
      ? Number(inText[1] ?? inText[2]) + Number(!!inText[1])
      : undefined;
  const at =
    (isOriginal ? line : undefined) ??
    lineWith(file, source, marked?.replace(/;$/, '')) ??
    known ??
    line;
  return { message: `${place(job, file, at)}${text}${frame}` };
}

function unique(problems: readonly Problem[]): Problem[] {
  return [...new Map(problems.map((item) => [item.message, item])).values()].sort((a, b) =>
    compareText(a.message, b.message),
  );
}

/** What went wrong in a compilation, in the user's own files and lines. */
export function problemsOf(
  job: Job,
  router: Router,
  compilation: Rspack.Compilation,
): { errors: Problem[]; warnings: string[] } {
  const isClean = compilation.errors.length + compilation.warnings.length === 0;
  const stats = isClean
    ? {}
    : compilation.getStats().toJson({ all: false, errors: true, warnings: true });
  const reports = (stats.errors ?? []).map((item) => reportOf(job, item));
  // Vue's loader reports a script's fault, and then trips over the missing script.
  const isEcho = (report: Report): boolean =>
    report.message.includes("properties of null (reading 'map')") &&
    reports.some(({ message }) => message.includes('compiler-sfc]'));
  const errors = reports
    .filter((report) => !isEcho(report))
    .map((report) => describe(job, router, report));
  const warnings = (stats.warnings ?? []).flatMap((item) => {
    const report = reportOf(job, item);
    // An import inside `try` is meant to be optional, and npm's code is not the user's to mend.
    const isIdle =
      /Can't resolve|Cannot find module/.test(report.message) ||
      job.build.paths.isInstalled(report.file);
    const problem = describe(job, router, report);
    if (!isIdle || unpack(report.message)) {
      const isComputed = report.message.includes('Dynamic module path');
      return [
        isComputed
          ? problem.message.replace(
              /Dynamic module path.*?(?=\n {4}|$)/s,
              'a computed name cannot be bundled, so this will fail when it runs; use import() with a template',
            )
          : problem.message,
      ];
    }
    job.build.log.info(problem.message);
    return [];
  });
  return {
    errors: unique([...errors, ...copiedCode(job, compilation)]),
    warnings: [...new Set([...router.warnings, ...warnings])].sort(),
  };
}

export function errorFor(problems: readonly Problem[]): CalmjsError {
  const [first] = problems;
  if (first && problems.length === 1) return new CalmjsError(first.message, { hint: first.hint });
  const lines = problems.map(({ message, hint }) => (hint ? `${message}\n  ${hint}` : message));
  return new CalmjsError(atMost(SHOWN_AT_MOST, lines).join('\n'));
}
