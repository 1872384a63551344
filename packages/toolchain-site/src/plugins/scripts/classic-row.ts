// A file that starts with 'use classic' is a row of script elements: its imports, and its own code between them.
import { CalmjsError } from '@calmjs/core';
import { splitLines } from '@calmjs/core/internal/files';
import { commonJsExport, directivesOf, parseLean } from '@calmjs/parse/internal';

export type RowItem = { readonly request: string } | { readonly code: string };

const DIRECTIVE = 'use classic';
/** Another site's, or a view's such as `/jsi18n/`. */
const ADDRESS = /^(https?:|data:|\/\/)|^\/.*\/(\?|$)/;
const AS_MODULE =
  'Import it from an ordinary entry, or import the file that its makers offer for a script element.';

type Program = ReturnType<typeof parseLean>;
type Statement = Program['body'][number];
type Import = Extract<Statement, { type: 'ImportDeclaration' }>;

const directiveOf = (statement: Statement) =>
  statement.type === 'ExpressionStatement' ? statement.directive : undefined;

const placeOf = (file: string, text: string, { start }: { start: number }): string =>
  `${file}:${splitLines(text.slice(0, start)).length}`;

export const isClassic = (text: string): boolean =>
  text.includes(DIRECTIVE) && directivesOf(text).includes(DIRECTIVE);

function requestIn(file: string, text: string, statement: Import): string {
  const request = String(statement.source.value);
  if (ADDRESS.test(request))
    throw new CalmjsError(
      `${placeOf(file, text, statement)}: ${request} is an address, and a classic entry imports files`,
      { hint: "Keep its own element in the template, before or after the entry's tag." },
    );
  // A query such as `?v=2` was for the browser's cache, and the hash does that now.
  return request.replace(/\?.*/s, '');
}

export function readRow(file: string, text: string): RowItem[] {
  const { body } = parseLean(text, file);
  const directives = body.flatMap((statement) => directiveOf(statement) ?? []);
  const stretches: Statement[][] = [];
  for (const statement of body.slice(directives.length)) {
    const isImport = statement.type === 'ImportDeclaration';
    if (isImport ? statement.specifiers.length > 0 : statement.type.startsWith('Export')) {
      throw new CalmjsError(
        `${placeOf(file, text, statement)}: a classic entry cannot import or export names`,
        { hint: "Write import '...' alone, and use the globals that the script defines." },
      );
    }
    const last = stretches.at(-1);
    if (last && !isImport && last[0]?.type !== 'ImportDeclaration') last.push(statement);
    else stretches.push([statement]);
  }
  const strict = directives.includes('use strict') ? "'use strict';" : '';
  return stretches.map(([first, ...rest]) => {
    if (first?.type === 'ImportDeclaration') return { request: requestIn(file, text, first) };
    // It keeps its lines, for errors and source maps.
    const lines = text.slice(0, first?.start).replace(/[^\n]/g, '');
    return { code: strict + lines + text.slice(first?.start, (rest.at(-1) ?? first)?.end) };
  });
}

/** Refuses what a script element could not run. `isOwnCode` is for the statements of a row. */
export function requireClassicScript(file: string, text: string, isOwnCode: boolean): void {
  const program = parseLean(text, file);
  if (program.sourceType === 'module' && isOwnCode)
    throw new CalmjsError(
      `${file} is a classic entry, so it cannot use import.meta or a top-level await`,
      { hint: 'Move that code to an ordinary entry, which runs after it and sees its globals.' },
    );
  if (program.sourceType === 'module')
    throw new CalmjsError(`${file} is an ES module, and a classic entry imports it`, {
      hint: AS_MODULE,
    });
  const exporting = commonJsExport(program);
  if (exporting)
    throw new CalmjsError(
      `${placeOf(file, text, exporting)}: it is a CommonJS module, and a classic entry imports it`,
      { hint: AS_MODULE },
    );
}
