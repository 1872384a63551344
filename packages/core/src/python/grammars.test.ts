import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CalmjsError } from '../base/errors.js';
import { parseCoreMetadata, parseRequiresText } from './core-metadata.js';
import { parseEntryPoints, parseReference } from './entry-points.js';
import { parseRequirement } from './requirement.js';
import { parseVersion } from './version.js';

const PARSERS = [
  parseRequirement,
  parseVersion,
  (text) => parseCoreMetadata(`Name: a\nVersion: 1\nRequires-Dist: ${text}`, 'METADATA'),
  (text) => parseRequiresText(text, 'requires.txt'),
  (text) => parseEntryPoints(`[g]\na = ${text}`, 'entry_points.txt').map(parseReference),
];

function parseOrRefuse(text) {
  return PARSERS.map((parse) => {
    try {
      return parse(text) ?? 'refused';
    } catch (error) {
      if (error instanceof CalmjsError) return 'refused';
      throw error;
    }
  });
}

test('an error has the line, a caret and what was expected', () => {
  expect(() => parseRequirement('pkg[a b]')).toThrow(
    "expected ',' or ']'\n    pkg[a b]\n          ^",
  );
  expect(() => parseRequirement('pkg~=1')).toThrow(
    'expected two or more numbers after ~=\n    pkg~=1\n         ^',
  );
  expect(() => parseEntryPoints('\n[g\n', 'f')).toThrow("f:2: expected ']'\n    [g\n      ^");
});

test("only '=' separates an entry point, and comments are skipped", () => {
  expect(parseEntryPoints('# a\r\n[ g ] ; b\r\n  a:b!c/d=x.y:z [e] # f\r\n', 'f')).toEqual([
    { group: 'g', name: 'a:b!c/d', value: 'x.y:z [e]', place: 'f:3' },
  ]);
});

test('headers end at the first blank line, and may be folded', () => {
  const text =
    '\nname: a\nVersion: 1\nLicense: x\n \n Requires-Dist: no\nRequires-Dist: b\n  >=1\n\nRequires-Dist: prose';
  expect(parseCoreMetadata(text, 'f').requirements).toMatchObject([
    { name: 'b', specifiers: [{ version: '1' }] },
  ]);
});

test('a line that would hide requirements is an error', () => {
  expect(() => parseCoreMetadata('Name: a\nVersion: 1\nloose text\nRequires-Dist: b', 'f')).toThrow(
    'f:3',
  );
  expect(() => parseCoreMetadata('Name: a\nVersion: 1\n\nRequires-Dist: b\n\n', 'f')).not.toThrow();
});

test('no input makes a grammar crash', () => {
  const tokens = [
    'a',
    '1',
    '.',
    '*',
    ' ',
    '\n',
    '\r',
    ',',
    ';',
    ':',
    '=',
    '>',
    '~',
    '[',
    ']',
    '(',
    ')',
    '"',
    "'",
    '@',
    '#',
    '\0',
    'é',
    ' and ',
    'extra',
    '__proto__',
  ];
  const texts = fc
    .array(fc.constantFrom(...tokens), { maxLength: 20 })
    .map((parts) => parts.join(''));
  fc.assert(
    fc.property(
      fc.oneof(texts, fc.string({ unit: 'binary' })),
      (text) => parseOrRefuse(text).length === PARSERS.length,
    ),
    { seed: 508, numRuns: 5000 },
  );
});

test.for(['a.', '1.', ' ', '(', '[', '-', '9', 'os_name=="a" and ', '>=1,', '#', '\n'])(
  'a long run of %j makes no grammar hang',
  (unit) => {
    for (const prefix of ['', 'a', 'a;', 'a==', 'a[']) {
      expect(parseOrRefuse(`${prefix}${unit.repeat(200_000)}!`)[0]).toBe('refused');
    }
  },
);
