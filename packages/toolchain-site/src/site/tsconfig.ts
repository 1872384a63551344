import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import { errorMessage, isUserError } from '@calmjs/core/internal/base';
import { isFile, readTextSilently, splitLines } from '@calmjs/core/internal/files';
import { filesUnder } from '@calmjs/core/internal/registry';
import { isScript } from '@calmjs/core/internal/resolve';
import type { TsConfigJson, TsConfigResult } from 'get-tsconfig';
import { type ParseError, parse, printParseErrorCode } from 'jsonc-parser';
import { stateFolder } from '../state.js';

/** What calmjs writes for editors, and a project's tsconfig.json may extend. */
export const editorConfigFile = (root: string): string =>
  path.join(stateFolder(root), 'types', 'tsconfig.json');

export type CompilerOptions = TsConfigJson.CompilerOptions;

/** The settings that hold for the project's own sources. */
export interface Tsconfig {
  readonly file: string;
  readonly options: CompilerOptions;
  /** The places that `paths` or `baseUrl` give a name, in order. */
  placesOf(request: string): string[];
  /** Every file that was read for it. */
  readonly files: readonly string[];
  readonly extendsOurs: boolean;
}

const OUR_FILE = /^(\w+):(.*[\\/]\.calmjs[\\/]types[\\/]tsconfig\.json)(:utf8)?$/s;

/** The library reads on past a fault, and loses settings without a word. */
function refuseMalformed(file: string): void {
  const text = readTextSilently(file);
  const faults: ParseError[] = [];
  parse(text, faults, { allowTrailingComma: true, allowEmptyContent: true });
  const [fault] = faults;
  if (!fault) return;
  const line = splitLines(text.slice(0, fault.offset)).length;
  throw new CalmjsError(
    `${file}:${line}: this is not valid JSON (${printParseErrorCode(fault.error)})`,
  );
}

/** The library reads through this cache, which lets us decode each file and learn its name. */
class Reads extends Map<string, string> {
  readonly files = new Set<string>();
  hasReadOurs = false;

  override get(key: string): string | undefined {
    // The editors' file follows from the site, so it counts as empty. A fresh clone lacks it.
    const [, call, ours] = OUR_FILE.exec(key) ?? [];
    this.hasReadOurs ||= !!call;
    const answers = { existsSync: true, statSync: { isFile: () => true }, realpathSync: ours };
    if (call) return Object(answers)[call] ?? '{}';
    const file = /^readFileSync:(.*):utf8$/s.exec(key)?.[1];
    if (!file || !isFile(file)) return super.get(key);
    this.files.add(path.resolve(file));
    return readTextSilently(file);
  }
}

/** The scripts of a front-end folder that may reach a page. */
const pageScriptsIn = (folder: string): string[] =>
  filesUnder(folder)
    .map(({ file }) => file)
    .filter((file) => isScript(file) && !/\.(test|spec|config|d)\.\w+$/.test(file));

/**
 * Vite's templates have a tsconfig.json with nothing but `references`. Of those, the one counts
 * that covers an entry or `src/`, or else the most scripts of the front-end folder.
 */
export async function readTsconfig(
  file: string,
  folder: string,
  entries: readonly string[],
): Promise<Tsconfig> {
  const { createFilesMatcher, createPathsMatcher, parseTsconfig } = await import('get-tsconfig');
  const reads = new Reads();
  const read = (name: string): TsConfigResult => ({
    path: name,
    config: parseTsconfig(name, reads),
  });
  try {
    const main = read(file);
    const referenced = (main.config.references ?? [])
      .map((reference) => path.resolve(file, '..', reference.path))
      .map((place) => (place.endsWith('.json') ? place : path.join(place, 'tsconfig.json')))
      .filter(isFile)
      .map(read);
    reads.files.forEach(refuseMalformed);
    const covered = (tsconfig: TsConfigResult, sources: readonly string[]): number => {
      const matches = createFilesMatcher(tsconfig);
      // A JavaScript entry imports the TypeScript beside it.
      return sources.filter((source) => matches(source) || matches(`${source}.ts`)).length;
    };
    const coveringMost = (): TsConfigResult | undefined => {
      const scripts = pageScriptsIn(folder);
      return [main, ...referenced].sort((a, b) => covered(b, scripts) - covered(a, scripts))[0];
    };
    const likely = [...entries, path.join(folder, 'src/index')];
    const covers = (tsconfig: TsConfigResult): boolean => covered(tsconfig, likely) > 0;
    const isPlain = referenced.length === 0 || covers(main);
    const chosen = referenced.find(covers) ?? (isPlain ? main : (coveringMost() ?? main));
    const matchers = [...new Set([chosen, main, ...referenced])].map(createPathsMatcher);
    return {
      file: chosen.path,
      options: { ...main.config.compilerOptions, ...chosen.config.compilerOptions },
      placesOf: (request) =>
        matchers.flatMap((match) => match?.(request) ?? []).map((place) => path.resolve(place)),
      files: [...reads.files],
      extendsOurs: reads.hasReadOurs,
    };
  } catch (cause) {
    if (isUserError(cause)) throw cause;
    throw new CalmjsError(`${file}: ${errorMessage(cause)}`, {
      hint: 'Correct it. If it extends an npm package, declare that in package.json.',
      cause,
    });
  }
}

/** Those that Python packages have in their front-end folders. `files` are read, or looked for. */
export async function readPackageTsconfigs(folders: readonly string[]) {
  const options = new Map<string, CompilerOptions>();
  const candidates = folders.map((folder) => path.join(folder, 'tsconfig.json'));
  const files = [...candidates];
  for (const file of candidates.filter(isFile)) {
    const folder = path.dirname(file);
    // It may extend a file that only its author has.
    const read = await readTsconfig(file, folder, [path.join(folder, 'index')]).catch(
      () => undefined,
    );
    const own = () => parse(readTextSilently(file))?.compilerOptions ?? {};
    options.set(folder, read?.options ?? own());
    files.push(...(read?.files ?? []));
  }
  return { options, files };
}
