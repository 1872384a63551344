import { expect, test } from 'vitest';
import { signOfWork } from '../plugins/scripts/run-passes.js';
import { SCRIPT_PASSES } from './config.js';

test('each sign of a script pass means the same when all are joined', () => {
  const signs = SCRIPT_PASSES.map(({ sign }) => sign).filter((sign) => sign !== 'jsx');
  expect(signs.filter(({ flags, source }) => flags || /\\[1-9k]/.test(source))).toEqual([]);
});

test.for([
  ["/* A */ import './a.css'; import { b } from './b'; export const c = b?.d", false],
  ['var counter = 1', true],
  ['\ufeffexport default 1', true],
  ["export default 'é'", true],
  ['export default import.meta.env', true],
  ["export default () => import('./' + name)", true],
  [`export default ${'['.repeat(5000)}`, true],
] as const)('whether a plain script needs the loader: case %#', ([code, isNeeded]) => {
  expect(signOfWork(SCRIPT_PASSES).test(code)).toBe(isNeeded);
});
