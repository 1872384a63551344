import { CalmjsError } from '../base/errors.js';

export interface Program {
  readonly name: string;
  readonly howToGet: string;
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

/** A signal has ended the package manager, perhaps in the middle of its work. */
export class KilledError extends CalmjsError {}

/** The one place where a package manager is started. */
export async function runManager(
  { name, howToGet }: Program,
  args: readonly string[],
  { cwd, env = {}, isShown }: RunOptions,
): Promise<RunResult> {
  const { execa } = await import('execa');
  const result = await execa(name, args, {
    cwd,
    env,
    reject: false,
    // The others may be installed in the working directory's node_modules.
    preferLocal: name !== 'npm',
    localDir: cwd,
    stdio: isShown ? ['inherit', 2, 2] : ['ignore', 'pipe', 'pipe'],
  });
  if (result.code === 'ENOENT')
    throw new CalmjsError(`cannot run ${name}: ${name} is not on PATH`, { hint: howToGet });
  if (result.signal) throw new KilledError(`${name} ${args[0]} failed with ${result.signal}`);
  const ending = result.code ?? `exit code ${result.exitCode}`;
  return {
    failure: result.failed ? ending : undefined,
    stdout: String(result.stdout ?? ''),
    stderr: String(result.stderr ?? ''),
  };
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
