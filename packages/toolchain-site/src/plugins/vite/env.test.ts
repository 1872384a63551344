import { expect, test } from 'vitest';
import { parseScript } from '../scripts/parse.js';
import { variablesRead } from './env.js';

test.for([
  ["process.env.A + process?.env?.['B'] + process.env[c]", ['process.env.A', 'process.env.B']],
  ['const { A, B: b = 1, ...rest } = import.meta.env!', ['import.meta.env.A', 'import.meta.env.B']],
  ["// process.env.A\n'process.env.B'; other.process.env.C; process.env.hasOwnProperty('D')", []],
  ["process.env.A = '1'; process.env.A", []],
  ["typeof process === 'object' ? process.env.A : import.meta.env.B", ['import.meta.env.B']],
  ["import process from 'process'; process.env.A", []],
  ['const env = import.meta.env; env.A + other.env.B', ['import.meta.env.A']],
  ['const env = import.meta.env; (env) => env.A', []],
  ['(process) => process.env.A', []],
] as const)('finds the variables of %s', ([code, names]) => {
  const found = variablesRead(parseScript(code, '.ts')?.nodes ?? []);
  expect(found.map(({ name }) => name).sort()).toEqual(names);
});
