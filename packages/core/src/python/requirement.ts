import { type Marker, parseMarker } from './marker.js';
import { Scanner } from './scanner.js';
import { type Specifier, specifierFault, VERSION_OPERATOR } from './specifier.js';

/** A PEP 508 requirement. */
export interface Requirement {
  readonly name: string;
  readonly extras: readonly string[];
  readonly specifiers: readonly Specifier[];
  readonly url: string | undefined;
  readonly marker: Marker | undefined;
}

const IDENTIFIER = /[A-Za-z0-9](?:[\w.-]*\w)?/y;

/** Reads `[a, b]` when it comes next. */
export function parseExtras(scanner: Scanner, item = IDENTIFIER): string[] {
  const extras: string[] = [];
  scanner.skipSpace();
  if (!scanner.take(/\[[ \t]*/y) || scanner.take(/\]/y)) return extras;
  do {
    scanner.skipSpace();
    extras.push(scanner.expect(item, 'a name'));
    scanner.skipSpace();
  } while (scanner.take(/,/y));
  scanner.expect(/\]/y, "',' or ']'");
  return extras;
}

function parseSpecifiers(scanner: Scanner): Specifier[] {
  const specifiers: Specifier[] = [];
  const isEnclosed = scanner.take(/\(/y);
  do {
    scanner.skipSpace();
    const operator = scanner.take(VERSION_OPERATOR);
    if (!operator) break;
    scanner.skipSpace();
    const start = scanner.position;
    const specifier = { operator, version: scanner.take(/[^\s,;)]*/y) ?? '' };
    const fault = specifierFault(specifier);
    if (fault) scanner.fail(fault, start);
    specifiers.push(specifier);
    scanner.skipSpace();
  } while (scanner.take(/,/y));
  if (isEnclosed) scanner.expect(/\)/y, "a version clause such as >=1.0, or ')'");
  return specifiers;
}

export function parseRequirement(text: string): Requirement {
  const scanner = new Scanner(text);
  scanner.skipSpace();
  const name = scanner.expect(IDENTIFIER, 'a package name');
  const extras = parseExtras(scanner);
  scanner.skipSpace();
  const url = scanner.take(/@[ \t]*/y) ? scanner.expect(/[^ \t]+/y, 'a URL') : undefined;
  const specifiers = url ? [] : parseSpecifiers(scanner);
  scanner.skipSpace();
  const marker = scanner.take(/;/y) ? parseMarker(scanner) : undefined;
  if (!scanner.done) {
    if (marker) scanner.fail("'and', 'or' or the end");
    scanner.fail(
      url || specifiers.length > 0
        ? `${url ? '' : "',' and a version clause, "}';' and a marker, or the end`
        : "a version clause such as >=1.0, ';' and a marker, or the end",
    );
  }
  return { name, extras, specifiers, url, marker };
}

/** The requirement without its marker, as it would be given to pip. */
export function formatRequirement({ name, extras, specifiers }: Requirement): string {
  const clauses = specifiers.map(({ operator, version }) => operator + version).join(',');
  return `${name}${extras.length > 0 ? `[${extras.join(',')}]` : ''}${clauses}`;
}
