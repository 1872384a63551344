// Our grammars against PyPI's packaging, on seeded generated inputs.
import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { programIn, ROOT } from '../../../../scripts/setup.mjs';
import { CalmjsError } from '../base/errors.js';
import { findInterpreter } from './interpreter.js';
import { evaluateMarker } from './marker.js';
import { parseRequirement } from './requirement.js';
import { satisfies, specifierFault } from './specifier.js';
import { compareVersions, parseVersion } from './version.js';

const python = programIn(`${ROOT}/.cache/tools`, 'python');

/** The value of a Python expression over `a` and `b` for each pair; null where it raises. */
function askPackaging(expression, pairs) {
  const script = `
import json, sys
from packaging.markers import default_environment
from packaging.requirements import Requirement
from packaging.specifiers import Specifier
from packaging.version import Version
def answer(a, b):
    try:
        return ${expression}
    except ValueError:
        return None
print(json.dumps([answer(*pair) for pair in json.load(sys.stdin)]))`;
  return JSON.parse(
    execFileSync(python, ['-c', script], { input: JSON.stringify(pairs), encoding: 'utf8' }),
  );
}

function expectAgreement(arbitrary, expression, ours) {
  const pairs = fc.sample(arbitrary, { numRuns: 4000, seed: 440 });
  const theirs = askPackaging(expression, pairs);
  const orNull = (pair) => {
    try {
      return ours(...pair) ?? null;
    } catch (error) {
      if (error instanceof CalmjsError) return null;
      throw error;
    }
  };
  const differences = pairs
    .map((pair, index) => ({ pair, ours: orNull(pair), theirs: theirs[index] }))
    .filter((row) => JSON.stringify(row.ours) !== JSON.stringify(row.theirs));
  expect(differences.slice(0, 5)).toEqual([]);
  expect(theirs.filter((answer) => answer !== null).length).toBeGreaterThan(pairs.length / 10);
}

const oneOf = (...texts) => fc.constantFrom(...texts);
const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(''));
const sometimes = (part) => fc.oneof({ arbitrary: fc.constant(''), weight: 2 }, part);
const listOf = (part, separator, maxLength) =>
  fc.array(part, { minLength: 1, maxLength }).map((texts) => texts.join(separator));
const space = oneOf('', '', ' ', '\t');

const version = joined(
  oneOf('', '', '', '', '', '', 'v', '1!'),
  oneOf('1', '1.0', '1.0', '1.0.0', '1.01', '1.1.2', '2', '0.9', '1.99999999999999999999', '1.'),
  sometimes(oneOf('a', 'a1', '.alpha.1', 'b2', '-rc1', 'C1', 'preview')),
  sometimes(oneOf('.post1', '-1', 'r', '.rev2', '.post0')),
  sometimes(oneOf('.dev', '.dev1', '_dev2')),
  sometimes(oneOf('+a', '+1', '+a.2', '+A-10', '+')),
);
const operator = oneOf('==', '!=', '<', '<=', '>', '>=', '~=', '===');
const clause = joined(operator, space, version, sometimes(oneOf('', '.*')));

const comparison = fc.oneof(
  joined(
    oneOf('python_version', 'python_full_version', 'platform_release'),
    space,
    operator,
    space,
    oneOf('"3.9"', "'3.11'", '"3.*"', '"3.11.0rc1"', '"4"', '"x"'),
  ),
  joined(
    oneOf('os_name', 'sys.platform', 'python_implementation', 'extra', 'nope'),
    oneOf(' == ', '!=', ' in ', ' not  in ', ' < ', '>='),
    oneOf('"posix"', '"linux"', "'CPython PyPy'", '"My_Extra"', '""'),
  ),
  joined(
    oneOf('"3.9"', '"lin"', '"my.extra"'),
    oneOf(' in ', ' == ', ' <= '),
    oneOf('python_version', 'sys_platform', 'extra'),
  ),
);
const { marker } = fc.letrec((tie) => ({
  marker: fc.oneof(
    { maxDepth: 3 },
    comparison,
    joined(tie('marker'), oneOf(' and ', ' or '), tie('marker')),
    joined(oneOf('(', '( '), tie('marker'), oneOf(')')),
  ),
}));

const requirement = joined(
  space,
  oneOf('a', 'My_Pkg.x', 'a-1', '9', 'a-', '_a'),
  sometimes(
    joined(
      space,
      oneOf('[', '[ '),
      sometimes(listOf(oneOf('x', 'Y.z', ' w '), ',', 2)),
      oneOf(']'),
    ),
  ),
  space,
  sometimes(
    fc.oneof(
      listOf(clause, ', ', 2),
      joined(oneOf('('), listOf(clause, ',', 2), oneOf(')', ',)')),
      oneOf('@ file:///a;b ', '@file:a', '@'),
    ),
  ),
  sometimes(joined(oneOf(';', ' ; '), marker)),
);
/** Mostly valid, and otherwise one slip away from it. */
const slipped = fc
  .tuple(
    requirement,
    fc.nat(),
    oneOf(undefined, undefined, '', ',', '(', ')', '[', ' ', ';', '"', 'x'),
  )
  .map(([text, at, char]) =>
    char === undefined
      ? text
      : text.slice(0, at % text.length) + char + text.slice((at % text.length) + 1),
  );

test('versions parse and order alike', () => {
  expectAgreement(
    fc.tuple(version, version),
    '(Version(a) > Version(b)) - (Version(a) < Version(b))',
    (a, b) => {
      const [left, right] = [parseVersion(a), parseVersion(b)];
      return left && right && Math.sign(compareVersions(left, right));
    },
  );
});

test('specifiers are valid and met alike', () => {
  const installed = version.filter((text) => parseVersion(text) !== undefined);
  expectAgreement(
    fc.tuple(installed, clause),
    'Specifier(b).contains(a, prereleases=True)',
    (a, b) => {
      const [, sign, text] = /^([=!<>~]+)\s*(.*)$/.exec(b);
      const specifier = { operator: sign, version: text };
      return specifierFault(specifier) ? undefined : satisfies(a, specifier);
    },
  );
});

test('requirements parse alike', () => {
  const fields =
    '(lambda r: [r.name, sorted(r.extras), r.url, len(r.specifier) > 0, r.marker is not None])(Requirement(a))';
  expectAgreement(fc.tuple(slipped, fc.constant(0)), fields, (text) => {
    const { name, extras, url, specifiers, marker: condition } = parseRequirement(text);
    return [
      name,
      [...new Set(extras)].sort(),
      url ?? null,
      specifiers.length > 0,
      condition !== undefined,
    ];
  });
});

test('markers evaluate alike, on the values that the probe reports', async () => {
  const { markers } = await findInterpreter({ python });
  expect(markers).toEqual(askPackaging('default_environment()', [[0, 0]])[0]);
  const inputs = fc.tuple(marker, oneOf('', 'my-extra'));
  expectAgreement(inputs, 'Requirement("a;" + a).marker.evaluate({"extra": b})', (text, extra) =>
    evaluateMarker(parseRequirement(`a;${text}`).marker, { ...markers, extra }),
  );
});
