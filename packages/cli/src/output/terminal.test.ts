import { stripVTControlCharacters } from 'node:util';
import { CalmjsError } from '@calmjs/core';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Terminal } from './terminal.js';

test('a retry shows an error and its hint together, or neither', () => {
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  const terminal = new Terminal(0, false);
  for (const [message = '', hint] of ['aX', 'aX', 'aY', 'bY']) {
    terminal.error(new CalmjsError(message, { hint }));
    terminal.beginRound(false);
  }
  expect(stripVTControlCharacters(write.mock.calls.join(''))).toBe(
    'error: a\nhint: X\nerror: a\nhint: Y\nerror: b\nhint: Y\n',
  );
});
