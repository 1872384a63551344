import { CalmjsError } from '../base/errors.js';
import { atMost } from '../base/shorten.js';

export interface UnresolvedImport {
  readonly request: string;
  readonly importer: string;
  readonly line: number | undefined;
  readonly owner: string | undefined;
  readonly hint: string;
}

/** As `owner: file:line`, with what is known of it. */
export function describePlace(owner: string | undefined, file: string, line?: number): string {
  return `${owner ? `${owner}: ` : ''}${file}${line === undefined ? '' : `:${line}`}`;
}

export function describeUnresolved({ request, importer, line, owner }: UnresolvedImport): string {
  return `${describePlace(owner, importer, line)}: cannot resolve '${request}'`;
}

/** For a refused name in a stylesheet or a URL, whose resolvers have no other way to say why. */
export function refusalError(request: string, importer: string | undefined, hint: string): Error {
  return new CalmjsError(`${importer ? `${importer}: ` : ''}cannot resolve '${request}'`, { hint });
}

const SHOWN_AT_MOST = 20;

/** One error for all of a build's unresolved imports. */
export function unresolvedError(imports: readonly UnresolvedImport[]): CalmjsError {
  const lines = imports.map((item) => `${describeUnresolved(item)}\n  ${item.hint}`).sort();
  return new CalmjsError(atMost(SHOWN_AT_MOST, lines).join('\n'));
}

export function describeUndeclared(name: string, owner: string | undefined): string {
  return `${owner ?? 'a source'} imports the npm package ${name} without declaring it; add it to package_json`;
}
