import { stripVTControlCharacters } from 'node:util';
import { CalmjsError } from '../base/errors.js';
import type { Logger } from '../base/log.js';
import { splitLines } from '../files/text.js';

export interface Program {
  readonly name: string;
  readonly howToGet: string;
  /** Matches what it prints when it has failed, and goes on to exit as if it had not. */
  readonly swallowedFailure?: RegExp;
}

export interface RunOptions {
  readonly cwd: string;
  readonly env?: Readonly<Record<string, string | undefined>> | undefined;
  /** Let the user see and answer it. Its report is a message, not data, so it goes to stderr. */
  readonly isShown?: boolean;
}

export interface RunResult {
  /** How it failed, as in `exit code 1`. */
  readonly failure: string | undefined;
  readonly stdout: string;
  readonly stderr: string;
}

/** The one place where a package manager is started. */
export async function runManager(
  { name, howToGet, swallowedFailure }: Program,
  args: readonly string[],
  { cwd, env = {}, isShown }: RunOptions,
): Promise<RunResult> {
  const { execa } = await import('execa');
  const shownErrors = swallowedFailure ? ([2, 'pipe'] as const) : 2;
  const result = await execa(name, args, {
    cwd,
    env,
    reject: false,
    // The others may be installed in the working directory's node_modules.
    preferLocal: name !== 'npm',
    localDir: cwd,
    stdio: isShown ? ['inherit', 2, shownErrors] : ['ignore', 'pipe', 'pipe'],
  });
  if (result.code === 'ENOENT')
    throw new CalmjsError(`cannot run ${name}: ${name} is not on PATH`, { hint: howToGet });
  const stdout = String(result.stdout ?? '');
  const stderr = String(result.stderr ?? '');
  const ending = result.signal ?? result.code ?? `exit code ${result.exitCode}`;
  const swallowed = swallowedFailure?.exec(stripVTControlCharacters(stderr))?.[0];
  return { failure: result.failed ? ending : swallowed, stdout, stderr };
}

export interface Explanation {
  readonly lines: readonly string[];
  readonly hint?: string;
}

export interface TaskOptions extends RunOptions {
  /** For messages, such as `install the packages of /shop`. */
  readonly task: string;
  readonly log: Logger;
  readonly explain?: ((output: string) => Explanation) | undefined;
}

/** A manager has ended with a failure. */
export class ManagerError extends CalmjsError {
  constructor(
    message: string,
    hint: string,
    /** All that it has printed. */
    readonly output: string,
  ) {
    super(message, { hint });
  }
}

const LINES_SHOWN = 16;

/** Gives all that the manager has printed. */
export async function runOrFail(
  program: Program,
  args: readonly string[],
  options: TaskOptions,
): Promise<string> {
  const { failure, stdout, stderr } = await runManager(program, args, options);
  const output = stripVTControlCharacters(`${stdout}\n${stderr}`).trim();
  if (output) options.log.info(output);
  if (!failure) return output;
  const { lines = [], hint = 'Add -v to see all that it printed.' } =
    options.explain?.(output) ?? {};
  const told = (lines.length > 0 ? lines : splitLines(output))
    .filter((line) => !/^(\s*$|\s+at |warning |info )/.test(line))
    .slice(-LINES_SHOWN);
  const details = told.join('\n  ') || failure;
  throw new ManagerError(`${program.name} could not ${options.task}:\n  ${details}`, hint, output);
}

/** The answer to a question such as `--version`. */
export async function askManager(
  program: Program,
  args: readonly string[],
  cwd: string,
): Promise<string> {
  const env = { npm_config_update_notifier: 'false' };
  const { failure, stdout, stderr } = await runManager(program, args, { cwd, env });
  if (!failure) return stdout;
  throw new CalmjsError(`cannot run ${program.name}: ${stderr || stdout || failure}`, {
    hint: program.howToGet,
  });
}

export const majorVersion = async (program: Program, cwd: string): Promise<number> =>
  Number.parseInt(await askManager(program, ['--version'], cwd), 10);
