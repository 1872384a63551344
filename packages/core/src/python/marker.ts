import { CalmjsError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { normalizeName } from './names.js';
import type { Scanner } from './scanner.js';
import { satisfies, specifierFault, VERSION_OPERATOR } from './specifier.js';

type Operand = { readonly variable: string } | { readonly text: string };

interface Comparison {
  readonly left: Operand;
  readonly operator: string;
  readonly right: Operand;
}

/** A PEP 508 environment marker. */
export type Marker =
  Comparison | { readonly join: 'and' | 'or'; readonly terms: readonly Marker[] };

export type MarkerValues = Readonly<Record<string, string>>;

// The dotted spellings come from PEP 345 and survive in old metadata.
const VARIABLE =
  /(?:python_version|python_full_version|os[._]name|sys[._]platform|platform_(?:release|system)|platform[._](?:version|machine|python_implementation)|python_implementation|implementation_(?:name|version)|extra)\b/y;

const VERSION_VARIABLES = new Set([
  'python_version',
  'python_full_version',
  'implementation_version',
  'platform_release',
]);

function parseOperand(scanner: Scanner): Operand {
  scanner.skipSpace();
  const quoted = scanner.take(/'[^']*'|"[^"]*"/y);
  if (quoted) return { text: quoted.slice(1, -1) };
  const name = scanner.expect(VARIABLE, 'a marker variable or a quoted string').replace('.', '_');
  return { variable: name === 'python_implementation' ? `platform_${name}` : name };
}

function parseTerm(scanner: Scanner, depth: number): Marker {
  scanner.skipSpace();
  if (scanner.take(/\(/y)) {
    if (depth >= LIMITS.markerDepth) {
      scanner.fail(`at most ${LIMITS.markerDepth} levels of nesting in a marker (the limit)`);
    }
    const inner = parseMarker(scanner, depth + 1);
    scanner.expect(/\)/y, "'and', 'or' or ')'");
    return inner;
  }
  const left = parseOperand(scanner);
  scanner.skipSpace();
  const operator =
    scanner.take(VERSION_OPERATOR) ??
    scanner.expect(/\b(?:not[ \t]+)?in\b/y, "one of <, <=, ==, !=, >=, >, ~=, ===, 'in', 'not in'");
  return { left, operator: operator.replace(/\s+/, ' '), right: parseOperand(scanner) };
}

function parseJoined(scanner: Scanner, join: 'and' | 'or', parsePart: () => Marker): Marker {
  const word = join === 'and' ? /\band\b/y : /\bor\b/y;
  const terms: Marker[] = [];
  do {
    terms.push(parsePart());
    scanner.skipSpace();
  } while (scanner.take(word));
  return terms.length === 1 && terms[0] ? terms[0] : { join, terms };
}

export function parseMarker(scanner: Scanner, depth = 0): Marker {
  return parseJoined(scanner, 'or', () =>
    parseJoined(scanner, 'and', () => parseTerm(scanner, depth)),
  );
}

function compare({ left, operator, right }: Comparison, values: MarkerValues): boolean {
  const variables = [left, right].flatMap((side) => ('variable' in side ? [side.variable] : []));
  const [a = '', b = ''] = [left, right].map((side) => {
    const value = 'text' in side ? side.text : (values[side.variable] ?? '');
    return variables.includes('extra') ? normalizeName(value) : value;
  });
  if (operator === 'in') return b.includes(a);
  if (operator === 'not in') return !b.includes(a);
  const specifier = { operator, version: b.trim() };
  if (variables.some((name) => VERSION_VARIABLES.has(name)) && !specifierFault(specifier)) {
    return satisfies(a, specifier);
  }
  if (operator === '~=' || operator === '===') {
    throw new CalmjsError(`the marker compares "${a}" ${operator} "${b}", which needs versions`);
  }
  // Text has no order in markers: < and > never hold, and <= and >= mean equal.
  return operator === '!=' ? a !== b : operator.includes('=') && a === b;
}

export function evaluateMarker(marker: Marker, values: MarkerValues): boolean {
  if (!('join' in marker)) return compare(marker, values);
  // Every term is evaluated, so that a faulty one is an error on every machine.
  const results = marker.terms.map((term) => evaluateMarker(term, values));
  return marker.join === 'and' ? !results.includes(false) : results.includes(true);
}
