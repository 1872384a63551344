import { execFile } from 'node:child_process';
import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import { isJsonObject, splitLines } from '@calmjs/core/internal/files';
import { readNote } from '../state.js';

export interface Diagnostic {
  /** Absent for a fault in the options. */
  readonly file: string | undefined;
  readonly line: number;
  readonly column: number;
  /** Such as TS2345. */
  readonly code: string;
  readonly message: string;
}

export interface Checker {
  /** Its npm package, and the version for a project that declares none. */
  readonly name: string;
  readonly version: string;
  readonly command: string;
  argumentsFor(tsconfig: string): string[];
  /** `root` is where it ran. */
  parse(output: string, root: string): Diagnostic[];
}

function parseTsc(output: string, root: string): Diagnostic[] {
  const errors = /^(?:(\S.*?)\((\d+),(\d+)\): )?error (TS\d+): (.*(?:\r?\n[ \t].*)*)/gm;
  return [...output.matchAll(errors)].map(([, file, line, column, code = '', message = '']) => ({
    file: file && path.resolve(root, file),
    ...{ line: Number(line), column: Number(column), code, message },
  }));
}

function parseSvelteCheck(output: string, root: string): Diagnostic[] {
  return splitLines(output).flatMap((row) => {
    const { type, filename, start, code, message } = JSON.parse(
      /^\d+ (\{.*)/.exec(row)?.[1] ?? '{}',
    );
    if (type !== 'ERROR') return [];
    return {
      file: path.resolve(root, filename),
      ...{ line: start.line + 1, column: start.character + 1, message },
      code: typeof code === 'number' ? `TS${code}` : (code ?? 'svelte'),
    };
  });
}

export const TSC: Checker = {
  name: 'typescript',
  // The last that Vue's and Svelte's checkers can run on as it is.
  version: '6.0.3',
  command: 'tsc',
  argumentsFor: (tsconfig) => ['--project', tsconfig, '--pretty', 'false'],
  parse: parseTsc,
};

export const VUE_TSC: Checker = { ...TSC, name: 'vue-tsc', version: '3.4.4', command: 'vue-tsc' };

export const SVELTE_CHECK: Checker = {
  name: 'svelte-check',
  version: '4.8.2',
  command: 'svelte-check',
  // The build reports what the Svelte compiler and the styles have to say.
  argumentsFor: (tsconfig) => [
    ...['--tsconfig', tsconfig],
    ...['--output', 'machine-verbose', '--diagnostic-sources', 'js'],
  ],
  parse: parseSvelteCheck,
};

/** Runs the checker that is installed in `folder`. */
export async function runChecker(
  checker: Checker,
  folder: string,
  tsconfig: string,
  root: string,
): Promise<Diagnostic[]> {
  const { bin } = readNote(path.join(folder, 'package.json')) ?? {};
  const script = path.join(folder, String(isJsonObject(bin) ? bin[checker.command] : bin));
  const args = [script, ...checker.argumentsFor(tsconfig)];
  const [output, complaint] = await new Promise<[string, string]>((resolve) => {
    const options = { cwd: root, maxBuffer: Number.POSITIVE_INFINITY };
    execFile(process.execPath, args, options, (error, stdout, stderr) =>
      resolve([stdout, stderr || stdout || String(error)]),
    );
  });
  const diagnostics = checker.parse(output, root);
  // The sentinel, at least, is always reported.
  if (diagnostics.length > 0) return diagnostics;
  throw new CalmjsError(`${checker.command} failed: ${complaint.trim().slice(0, 2000)}`, {
    hint: `Check tsconfig.json, and the version of ${checker.name} if package.json declares one.`,
  });
}
