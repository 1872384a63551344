import { execFileSync, spawn } from 'node:child_process';
import { appendFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** With this variable set, Node.js reads every certificate as it starts, which doubles `node -e 0`. */
export const forTiming = (options) => ({
  ...options,
  env: { ...options.env, NODE_EXTRA_CA_CERTS: undefined },
});

// Node.js cannot ask for a child's peak memory, so Python starts and times each process.
const STOPWATCH = `
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
messages = child.stderr.read()
_, status, usage = os.wait4(child.pid, 0)
if status:
    sys.exit(messages.decode())
print(time.perf_counter() - start, usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10))`;

/** Wall-clock seconds of a whole process, and the peak resident MiB of the largest in its tree. */
export function measure(python, command, options) {
  const [seconds, mebibytes] = execFileSync(python, ['-c', STOPWATCH, ...command], {
    ...forTiming(options),
    encoding: 'utf8',
  })
    .split(' ')
    .map(Number);
  return { seconds, mebibytes };
}

/** Alternates the two after one warm-up each, so that a drifting machine affects both alike. */
export function measurePairs(pairs, ours, floor) {
  const [, ...runs] = Array.from({ length: pairs + 1 }, () => [ours(), floor()]);
  const ratios = runs.map(([a, b]) => a.seconds / b.seconds);
  return {
    seconds: median(runs.map(([a]) => a.seconds)),
    mebibytes: Math.max(...runs.map(([a]) => a.mebibytes)),
    floorSeconds: median(runs.map(([, b]) => b.seconds)),
    ratio: median(ratios),
    spread: [Math.min(...ratios), Math.max(...ratios)],
  };
}

/** The median seconds from an edit of `file` until a watching command reports the rebuild. */
export async function measureRebuild([program, ...args], options, file, edits) {
  const child = spawn(program, [...args, '--watch'], {
    ...forTiming(options),
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  let builds = 0;
  const reader = createInterface({ input: child.stderr }).on('line', (line) => {
    builds += Number(line.startsWith('built'));
  });
  const lines = reader[Symbol.asyncIterator]();
  async function until(word) {
    for (let line = await lines.next(); !line.value?.startsWith(word); line = await lines.next()) {
      if (line.done || line.value.startsWith('error')) {
        throw new Error(`the watch failed: ${line.value}`);
      }
    }
  }
  try {
    await until('watching');
    const times = [];
    for (let edit = 0; edit < edits; edit++) {
      const before = builds;
      await sleep(1500);
      if (builds !== before) throw new Error('the watch built again with nothing changed');
      const start = performance.now();
      appendFileSync(file, `/* ${edit} */\n`);
      await until('built');
      times.push((performance.now() - start) / 1000);
    }
    return median(times);
  } finally {
    child.kill('SIGINT');
  }
}
