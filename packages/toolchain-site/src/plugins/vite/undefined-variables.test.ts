import { expect, test } from 'vitest';
import { parseScript } from '../scripts/parse.js';
import { requiredVariables } from './undefined-variables.js';

test.for([
  ["process.env.A + process.env['B'] + process.env[c]", ['A', 'B']],
  ['const { A, B: b = 1, ...rest } = import.meta.env!', ['A']],
  ["// process.env.A\n'process.env.B'; other.process.env.C; process.env.hasOwnProperty('D')", []],
  ["process.env.A = '1'; process.env.A", []],
  ["typeof process === 'object' ? process.env.A : 0; import.meta.env.B", ['B']],
  ["process.env.A ?? 1; process.env.B?.trim(); process.env.C === '1'; !process.env.D", []],
  ['if (import.meta.env.DEV) use(import.meta.env.A + 1)', []],
  ["import process from 'process'; process.env.A", []],
  ['const env = import.meta.env; env.A + other.env.B', ['A']],
  ['const env = import.meta.env; (env) => env.A', []],
  ['(process) => process.env.A', []],
] as const)('finds the required variables of %s', ([code, names]) => {
  const found = requiredVariables(parseScript(code, '.ts')?.nodes ?? []);
  expect(found.map(({ key }) => key).sort()).toEqual(names);
});
