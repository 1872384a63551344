import { expect } from 'vitest';
import { BUNDLERS, execute } from '../support/execute.js';
import { test } from '../support/sandbox.js';

const nested = (depth) => `${'['.repeat(depth)}${']'.repeat(depth)}`;

test.for(BUNDLERS)(
  '$command builds deep code, and names a file that is too deep',
  async (bundler, { box }) => {
    box.install('app', {
      js: {
        'sum.js': `const one = Math.abs(1); export default ${Array(3000).fill('one').join('+')};`,
        // Cut out before it is run, since the test's own stack is the usual one.
        'deep.js': `export const make = () => ${nested(3000)};`,
        // With the work quadratic in a line's length, or exponential in a comment's, this never ends.
        'line.js': `export const text = '${'x'.repeat(1e6)}';\nexport default function ${'/'.repeat(99)}\n() {}`,
      },
    });
    await box.ok(`${bundler.command} app`);
    box.write({ 'shallow.js': box.read('app.js').replace(nested(3000), '0') });
    const values = "[(await load('app/sum')).default, (await load('app/line')).default.name]";
    expect(await execute(box, bundler, 'shallow.js', values)).toEqual([3000, 'default']);
    box.edit({ 'app/deep.js': `export default ${nested(100_000)};` });
    await box.fails(`${bundler.command} -w app`, ['deep.js', 'nested too deeply']);
  },
);
