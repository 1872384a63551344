// Runs the project's own Python code, which a build never does.
import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { CalmjsError } from '@calmjs/core';
import { isFile, splitLines, temporaryFolder } from '@calmjs/core/internal/files';
import type { Site } from '../site/site.js';

export interface PythonCall {
  /** Its function `main` is given the files of the question and of the answer. */
  readonly module: string;
  readonly question: object;
  /** Searched after the environment's own folders. */
  readonly ownFolder?: string;
  /** A script that sets Django up, and takes the code as `manage.py` does. */
  readonly manageScript?: string | undefined;
  readonly signal?: AbortSignal | undefined;
}

/** A module that waits for a database, say, must not hold the command for ever. */
const TIMEOUT_MS = 120_000;

/** JSON's strings and lists are Python's too. `manage.py calmjs` names the folder that it imports from. */
function codeFor({ root }: Site, call: PythonCall, files: readonly string[]): string {
  const first = [process.env.CALMJS_APP_DIR, root].filter(Boolean);
  const last = [path.join(root, 'src'), call.ownFolder].filter(Boolean);
  return [
    'import sys',
    `sys.path[:] = [*${JSON.stringify(first)}, *sys.path, *${JSON.stringify(last)}]`,
    `from ${call.module} import main`,
    `main(*${JSON.stringify(files)})`,
  ].join('\n');
}

/** The last line of a traceback, which has the error, with the last place in the project before it. */
function summary(stderr: string, root: string): string | undefined {
  const lines = splitLines(stderr.trim());
  const places = lines.flatMap((line) => {
    const [, file = '', number] = /^\s+File "(.*)", line (\d+)/.exec(line) ?? [];
    const isOwn = file.startsWith(root + path.sep) && !file.includes('site-packages');
    return isOwn ? ` (${path.relative(root, file)}:${number})` : [];
  });
  return stderr.trim() ? `${lines.at(-1)}${places.at(-1) ?? ''}` : undefined;
}

/** Gives the text of the answer. The message of its error is Python's own. */
export async function runPython(site: Site, call: PythonCall): Promise<string> {
  const { root, graph } = site;
  const scratch = temporaryFolder();
  const question = path.join(scratch.path, 'question.json');
  const answer = path.join(scratch.path, 'answer.json');
  const code = codeFor(site, call, [question, answer]);
  const start = call.manageScript ? [call.manageScript, 'shell'] : [];
  // Python's cache of compiled files goes by whole seconds, and would miss a quick second edit.
  const args = ['-B', ...start, '-c', code];
  const options = { cwd: root, timeout: TIMEOUT_MS, maxBuffer: 2 ** 28, signal: call.signal };
  try {
    writeFileSync(question, JSON.stringify(call.question));
    const running = promisify(execFile)(graph.environment.interpreter.executable, args, options);
    running.child.stdin?.end();
    await running;
    if (!isFile(answer)) throw new Error('it ended Python before it was imported');
    return readFileSync(answer, 'utf8');
  } catch (cause) {
    const { killed, stderr = '', message } = cause as Error & { killed?: boolean; stderr?: string };
    const late = killed ? `it had not finished after ${TIMEOUT_MS / 1000} seconds` : undefined;
    throw new CalmjsError(late ?? summary(stderr, root) ?? message, { cause });
  } finally {
    scratch.remove();
  }
}
