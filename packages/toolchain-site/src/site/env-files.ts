// A project's .env files hold the server's secrets too, so only a public name leaves them.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import { isFile, readText } from '@calmjs/core/internal/files';
import type { loadEnv } from '@rsbuild/core';
import { digest } from '../state.js';

const PREFIXES = ['VITE_', 'PUBLIC_'];

export const isPublic = (name: string): boolean =>
  PREFIXES.some((prefix) => name.startsWith(prefix));

const shellVariables = (isWanted: (name: string) => boolean) =>
  Object.entries(process.env)
    .flatMap(([name, value = '']) => (isWanted(name) ? [[name, value] as const] : []))
    .sort();

interface EnvFiles {
  /** Present or not. */
  readonly files: readonly string[];
  /** Those in which a file names a public variable. */
  readonly folders: readonly string[];
  /** Changes when a public variable may have. */
  readonly key: string;
}

/** Rsbuild's reader would find nothing in UTF-16, which is what PowerShell's `>` writes. */
function refuseWide(file: string): void {
  if (!readFileSync(file).includes(0)) return;
  throw new CalmjsError(`${file} is not UTF-8, so its public variables cannot be read`, {
    hint: 'Save it as UTF-8.',
  });
}

/** Reads no value yet: that takes Rsbuild, which a build with nothing to do does not load. */
export function findEnvFiles(folders: readonly string[], mode: string): EnvFiles {
  const names = ['.env', '.env.local', `.env.${mode}`, `.env.${mode}.local`];
  const files = folders.flatMap((folder) => names.map((name) => path.join(folder, name)));
  const texts = new Map(files.filter(isFile).map((file) => [file, readText(file, () => {})]));
  const wordsOf = (file: string): string[] => texts.get(file)?.split(/\W+/) ?? [];
  const withPublic = files.filter((file) => wordsOf(file).some(isPublic));
  withPublic.forEach(refuseWide);
  // A value may be made of other variables.
  const words = new Set(files.flatMap(wordsOf));
  return {
    files,
    folders: [...new Set(withPublic.map((file) => path.dirname(file)))],
    key: digest([
      withPublic.length > 0 && [[...texts], shellVariables((name) => words.has(name))],
      folders.length > 0 && shellVariables(isPublic),
    ]),
  };
}

/** By name. The shell comes before the files, and an earlier folder before a later one. */
export function readPublicVariables(
  folders: readonly string[],
  mode: string,
  load: typeof loadEnv,
): Record<string, string> {
  const processEnv = Object.fromEntries(shellVariables(() => true));
  for (const cwd of folders) load({ cwd, mode, processEnv });
  const found = Object.entries(processEnv).filter(([name]) => isPublic(name));
  // An empty value in the shell counts too.
  return Object.fromEntries([...found.sort(), ...shellVariables(isPublic)]);
}
