import { afterEach, expect, test, vi } from 'vitest';
import { Progress } from './progress.js';

afterEach(() => void vi.useRealTimers());

/** What a build writes that installs first. */
function written(isLive: boolean, installMs: number, restMs: number): string[] {
  vi.useFakeTimers();
  const texts: string[] = [];
  const progress = new Progress({ columns: 30, write: (text) => texts.push(text) }, isLive);
  progress.show('work', 'building');
  progress.show('step', 'installing npm packages');
  vi.advanceTimersByTime(installMs);
  progress.show('step');
  vi.advanceTimersByTime(restMs);
  progress.show('work');
  vi.advanceTimersByTime(60_000);
  return texts;
}

test('a log gets nothing of quick work, and a plain line now and then of slow work', () => {
  expect(written(false, 1500, 9000)).toEqual([]);
  expect(written(false, 40_000, 15_000)).toEqual([
    'installing npm packages (2 s so far)\n',
    'installing npm packages (32 s so far)\n',
    'building (50 s so far)\n',
  ]);
});

test('a terminal gets one line, which fits its width and is gone at the end', () => {
  const lines = written(true, 1000, 1000).join('').split('\r\x1b[K');
  expect(lines.map((line) => line.slice(2))).toEqual(
    expect.arrayContaining(['installing npm packages', 'building (2 s so far)']),
  );
  expect(lines.filter((line) => line.length >= 30 || line.includes('\n'))).toEqual([]);
  expect(lines.at(-1)).toBe('');
});
