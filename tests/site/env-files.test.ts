// biome-ignore-all lint/suspicious/noTemplateCurlyInString: .env files refer to variables in this way.
// The page and the server read the same .env file, and must get the same values from it.
import { execa } from 'execa';
import fc from 'fast-check';
import { expect } from 'vitest';
import { readPublicVariables } from '../../packages/toolchain-site/src/site/env-files.js';
import { test, tool } from '../support/sandbox.js';

const oneOf = (...texts) => fc.constantFrom(...texts);
const textOf = (...pieces) =>
  fc.array(oneOf(...pieces), { maxLength: 5 }).map((parts) => parts.join(''));

const PIECES = ['a', 'é', ' ', '\t', '#', ' #', '=', '`', '$5', '$&', '\\n', '\\\\', '\\q'];
const REFERENCES = ['${HOST}', '${VITE_A}', '${UNSET}', '${UNSET:-x y}', '${HOST:-x}'];
const value = fc.oneof(
  textOf(...PIECES, ...REFERENCES, 'a"', "a'"),
  textOf(...PIECES, ...REFERENCES, '\\"', "'", '\n', '\r\n').map((text) => `"${text}"`),
  // python-dotenv expands references in single quotes too, and calmjs does not.
  textOf(...PIECES, "\\'", '"', '\n').map((text) => `'${text}'`),
);
const assignment = fc.tuple(
  oneOf('', ' ', 'export '),
  oneOf('VITE_A', 'VITE_B', "'VITE_C'", 'HOST'),
  oneOf('=', ' = ', '= '),
  value,
  oneOf('', ' ', " # it's"),
);
const line = fc.oneof(
  { weight: 4, arbitrary: assignment.map((parts) => parts.join('')) },
  { weight: 1, arbitrary: oneOf('', '# VITE_A="', 'not an assignment', '=1', 'KEY="a"b') },
);
const envFile = fc
  .tuple(fc.array(line, { minLength: 1, maxLength: 6 }), oneOf('\n', '\r\n', '\r'))
  .map(([lines, ending]) => lines.join(ending))
  .filter((text) => !text.includes('\\$'));

const READ_ALL = `import dotenv, json, sys
print(json.dumps([dotenv.dotenv_values(name) for name in sys.argv[1:]]))`;

test('random .env files give the public values that python-dotenv gives', async ({ box }) => {
  const texts = fc.sample(envFile, { seed: 1, numRuns: 500 });
  box.write(Object.fromEntries(texts.entries()));
  const files = texts.map((_, index) => box.path(String(index)));
  const options = { env: { HOST: undefined, UNSET: undefined, VITE_A: undefined } };
  const { stdout } = await execa(tool('python'), ['-c', READ_ALL, ...files], options);
  for (const [index, values] of JSON.parse(stdout).entries()) {
    const { HOST, ...expected } = values;
    expect(readPublicVariables([files[index]], {}), JSON.stringify(texts[index])).toEqual(expected);
  }
});
