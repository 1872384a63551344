// An island that cannot be imported on a server would fail on every page, so the build tries each.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { CalmjsError } from '@calmjs/core';
import { replaceFiles, temporaryFolder } from '@calmjs/core/internal/files';
import type { ServerBundle } from './server-files.js';

const IMPORT_SECONDS = 20;

/** Gives the failure of each island, or null. It stops at one that ends or holds the process. */
async function tryImports(program: string, names: readonly string[]): Promise<(string | null)[]> {
  const { LD_LIBRARY_PATH, SYSTEMROOT } = process.env;
  const env = { LD_LIBRARY_PATH, SYSTEMROOT };
  const child = fork(program, names, {
    env,
    execArgv: [],
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
  });
  const printed = child.stderr ? text(child.stderr) : '';
  const failures: (string | null)[] = [];
  let lastFailure = 'it ends the process, or waits for a promise that nothing settles';
  const timer = setTimeout(() => {
    lastFailure = `it has not finished after ${IMPORT_SECONDS} seconds`;
    child.kill('SIGKILL');
  }, IMPORT_SECONDS * 1000);
  child.on('message', ({ failure }: { failure: string | null }) => {
    failures.push(failure);
    timer.refresh();
  });
  await once(child, 'close').finally(() => clearTimeout(timer));
  return failures.length < names.length
    ? [...failures, `${lastFailure}\n${await printed}`.trim()]
    : failures;
}

export async function refuseUnimportable({ chunk, files, trial }: ServerBundle): Promise<void> {
  const names = chunk.islands ?? [];
  const scratch = temporaryFolder();
  const programs = [trial, ...files.filter(({ name }) => name.startsWith('.'))];
  replaceFiles(programs.map(({ name, content }) => [path.join(scratch.path, name), content]));
  const results = await tryImports(path.join(scratch.path, trial.name), names).finally(
    scratch.remove,
  );
  const failed = names.filter((_, index) => results[index]);
  if (failed.length === 0) return;
  const reports = names.flatMap((name, index) => {
    const failure = results[index];
    return failure ? `the island ${name} cannot be imported on a server: ${failure}` : [];
  });
  throw new CalmjsError(reports.join('\n'), {
    hint: `A server has no window or document. Use those, and import() the libraries that need them, in an effect or onMounted. Or leave the island to the browser, as in ssr = ["*", "!${failed[0]}"].`,
  });
}
