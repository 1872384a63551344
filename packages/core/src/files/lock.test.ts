import { mkdirSync, readdirSync, utimesSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep, setImmediate as turn } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { withLock } from './lock.js';
import { temporaryFolder } from './temporary.js';

function scratch() {
  const folder = temporaryFolder();
  onTestFinished(folder.remove);
  return folder.path;
}

test('of the runs that find the lock of a killed run, one works at a time', async () => {
  async function race(folder) {
    const file = path.join(folder, 'build');
    mkdirSync(`${file}.lock`);
    utimesSync(`${file}.lock`, 1, 1);
    let holders = 0;
    async function run(_, delay) {
      for (let n = 0; n < delay; n++) await turn();
      return withLock(file, async () => {
        const count = ++holders;
        await sleep(5);
        holders--;
        return count;
      });
    }
    return [await Promise.all(Array.from({ length: 5 }, run)), readdirSync(folder)];
  }
  for (let round = 0; round < 5; round++)
    expect(await race(scratch())).toEqual([[1, 1, 1, 1, 1], []]);
});

test('a run that has waited too long says for what', async () => {
  const file = path.join(scratch(), 'build');
  await withLock(file, () =>
    expect(withLock(file, () => {}, { patienceMs: 100 })).rejects.toThrow(
      /another calmjs is still at work/,
    ),
  );
});
