// node:child_process rather than execa: every command waits for the probe, and loading execa
// takes longer than running it. Arguments are still an array, with no shell.
import { execFile, spawnSync } from 'node:child_process';
import path from 'node:path';
import { CalmjsError, errorCode } from '../base/errors.js';
import { isFile, isFolder } from '../files/paths.js';
import type { MarkerValues } from './marker.js';
import { ANSWER_MARK, DESCRIBE, LOCATE } from './probe-scripts.js';

export interface Interpreter {
  readonly executable: string;
  /** What picked it: `--python`, a variable's name, `./.venv` or `PATH`. */
  readonly chosenBy: string;
  readonly version: string;
  /** `sys.path`. */
  readonly searchPath: readonly string[];
  readonly markers: MarkerValues;
}

export interface InterpreterOptions {
  /** An interpreter, or the folder of an environment. */
  readonly python?: string | undefined;
  /** Where `.venv` is looked for. Default: the current directory. */
  readonly cwd?: string | undefined;
}

const PROBE = { timeout: 60_000, windowsHide: true, maxBuffer: 1 << 26 };
const WAY_OUT =
  'Install Python 3.9 or later, activate a virtual environment, or pass --python PATH.';

/** Where POSIX environments, Windows virtual environments and Windows conda keep the program. */
function executableIn(prefix: string): string | undefined {
  return ['bin/python', 'bin/python3', 'Scripts/python.exe', 'python.exe']
    .map((file) => path.join(prefix, file))
    .find(isFile);
}

function choose({ python, cwd = process.cwd() }: InterpreterOptions): [string[], string] {
  const { CALMJS_PYTHON, VIRTUAL_ENV, CONDA_DEFAULT_ENV } = process.env;
  const local = executableIn(path.join(cwd, '.venv'));
  // conda activates `base` in every shell, so that one is no choice of the user's.
  const CONDA_PREFIX = local && CONDA_DEFAULT_ENV === 'base' ? '' : process.env.CONDA_PREFIX;
  const settings = { '--python': python, CALMJS_PYTHON, VIRTUAL_ENV, CONDA_PREFIX };
  for (const [chosenBy, value] of Object.entries(settings)) {
    if (!value) continue;
    const place = path.resolve(cwd, value);
    const inside = executableIn(place);
    if (inside) return [[inside], chosenBy];
    const isCommand = path.basename(value) === value;
    if (!isCommand && isFolder(place)) {
      throw new CalmjsError(`no Python interpreter in ${place} (from ${chosenBy})`, {
        hint: WAY_OUT,
      });
    }
    return [[isCommand ? value : place], chosenBy];
  }
  if (local) return [[local], './.venv'];
  return [process.platform === 'win32' ? ['python', 'py'] : ['python3', 'python'], 'PATH'];
}

function ask(command: string, script: string, args: readonly string[]): Promise<string[][]> {
  return new Promise((resolve, reject) => {
    const child = execFile(command, ['-c', script, ...args], PROBE, (error, stdout, stderr) => {
      const rows = answerIn(stdout);
      if (rows) return resolve(rows);
      const reason =
        errorCode(error) === 'ENOENT'
          ? 'it was not found'
          : stderr.trim().split('\n').at(-1) || 'it did not answer as Python 3 would';
      reject(new Error(reason, { cause: error }));
    });
    child.stdin?.end();
  });
}

function answerIn(stdout: string): string[][] | undefined {
  const hex = new RegExp(`^${ANSWER_MARK}([0-9a-f]*)`, 'm').exec(stdout)?.[1];
  if (hex === undefined) return undefined;
  const rows = Buffer.from(hex, 'hex').toString().split('\x01');
  return rows.map((row) => (row ? row.split('\0') : []));
}

/** Answers that were asked for ahead of their use. Each serves once. */
const earlyAnswers = new Map<string, Promise<string[][]>>();

/** Starts what `findInterpreter` is about to need. Any failure is for that to report. */
export function probeEarly(options: InterpreterOptions): void {
  try {
    const [[command = '']] = choose(options);
    const answer = ask(command, DESCRIBE, []);
    answer.catch(() => {});
    earlyAnswers.set(command, answer);
  } catch {}
}

function describe(command: string): Promise<string[][]> {
  const early = earlyAnswers.get(command);
  earlyAnswers.clear();
  return early ?? ask(command, DESCRIBE, []);
}

export async function findInterpreter(options: InterpreterOptions): Promise<Interpreter> {
  const [commands, chosenBy] = choose(options);
  const failures: string[] = [];
  for (const command of commands) {
    try {
      const [[executable] = [], searchPath = [], ...values] = await describe(command);
      const markers: MarkerValues = Object.fromEntries(values);
      const version = markers.python_full_version ?? '';
      return { executable: executable || command, chosenBy, version, searchPath, markers };
    } catch (error) {
      failures.push(`${command} (from ${chosenBy}): ${(error as Error).message}`);
    }
  }
  throw new CalmjsError(`cannot run the Python interpreter ${failures[0]}`, { hint: WAY_OUT });
}

export interface PackagePlaces {
  readonly folders: readonly string[];
  /** The files that an editable install takes from elsewhere, such as a build folder, by name. */
  readonly strays: ReadonlyMap<string, string>;
}

function placesIn(row: readonly string[] = []): PackagePlaces {
  const pairs = row.map((item) => item.split('\x02'));
  return {
    folders: row.filter(isFolder),
    strays: new Map(pairs.flatMap(([name = '', file]) => (file ? [[name, file]] : []))),
  };
}

/** Asks the interpreter's import hooks where these packages are, without running them. */
export async function askFinders(
  { executable }: Interpreter,
  modules: readonly string[],
): Promise<Map<string, PackagePlaces>> {
  const rows = await ask(executable, LOCATE, modules).catch((error: Error) => {
    throw new CalmjsError(`${executable} could not locate ${modules.join(', ')}: ${error.message}`);
  });
  return new Map(modules.map((module, index) => [module, placesIn(rows[index])]));
}

/** The folders of each package, for a resolver, which cannot wait for a promise. */
export function askFindersSync(
  { executable }: Interpreter,
  modules: readonly string[],
): string[][] {
  const { stdout } = spawnSync(executable, ['-c', LOCATE, ...modules], PROBE);
  const rows = answerIn(String(stdout));
  if (!rows) throw new CalmjsError(`${executable} could not locate ${modules.join(', ')}`);
  return modules.map((_, index) => rows[index]?.filter(isFolder) ?? []);
}
