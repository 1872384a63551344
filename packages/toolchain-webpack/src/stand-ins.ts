import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { Build, Source } from '@calmjs/core';
import { stageFile } from '@calmjs/core/internal/build';
import { hash, isPlainUtf8, parseJson, statOf } from '@calmjs/core/internal/files';
import { type ModuleTypes, readInput } from '@calmjs/core/internal/resolve';
import { jsxPackageAmong, requireStackFor, type Transformed } from '@calmjs/parse/internal';
import type { StarLists } from './star-conflicts.js';
import { type Notes, translate } from './translate.js';

/** A generated file that webpack reads in place of another. */
export interface StandIn {
  readonly origin: string;
  /** Leads back to the origin's text; empty when no position has moved. */
  readonly map: string;
  /** Set when it only imports on the origin's behalf, all in this way. */
  readonly category?: 'esm' | 'commonjs';
}

export interface Prepared {
  /** The path at which webpack finds it in a form that it can read. */
  readonly file: string;
  readonly isStrictModule: boolean;
  readonly notes: Notes;
}

interface Kept {
  /** The last one to read the file. */
  readonly build: Build;
  readonly bytes: Buffer;
  /** Tells without reading that the file still has these bytes. */
  readonly stamp: string | undefined;
  readonly settings: string;
  readonly prepared: Prepared;
}

/** What a file's translation depends on beside its own text. */
export interface Surroundings {
  readonly build: Build;
  readonly types: ModuleTypes;
  narrowStars(file: string): StarLists;
}

/** webpack reads these characters in a path as its own syntax. */
export const AWKWARD = '!?#';

export const NODE_MODULES = /[\\/]node_modules[\\/]/;

const isAwkward = (file: string): boolean => [...AWKWARD].some((char) => file.includes(char));

/** The coarsest file systems keep times to two seconds, so a younger file may change unnoticed. */
const COARSEST_MS = 2000;

function stampOf(file: string): string | undefined {
  const stats = statOf(file);
  return stats && stats.ctimeMs < Date.now() - COARSEST_MS
    ? `${stats.ino}:${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}`
    : undefined;
}

/**
 * Most files go to webpack where they are. The rest are decoded, transpiled or rewritten into the
 * build directory, under names that follow from their content, so no cache can hold a stale one.
 */
export class StandIns {
  readonly #byPath = new Map<string, StandIn>();
  readonly #written = new Set<string>();
  readonly #kept = new Map<string, Kept>();
  readonly #edited: string[] = [];

  constructor(private readonly watching: boolean) {}

  get(file: string): StandIn | undefined {
    return this.#byPath.get(file);
  }

  generate({ buildDir }: Build, label: string, code: string, extension = '.js'): string {
    const digest = hash('sha256', `${label}\0${code}`).slice(0, 16);
    const name = path.join(
      '__calmjs__',
      `${label.replace(/\W+/g, '-').slice(-60)}.${digest}${extension}`,
    );
    if (!this.#written.has(name)) stageFile(buildDir, name, code);
    this.#written.add(name);
    return path.join(buildDir, name);
  }

  /** Generated code whose imports and errors count as those of `origin`. */
  replace(
    build: Build,
    origin: string,
    { code, ...rest }: Transformed & Pick<StandIn, 'category'>,
    extension?: string,
  ): string {
    const file = this.generate(build, build.paths.nameOf(origin), code, extension);
    this.#byPath.set(file, { origin, ...rest });
    return file;
  }

  /** For a script or a JSON file. */
  prepare(around: Surroundings, file: string, source: Source | undefined): Prepared {
    const { build, types } = around;
    const key = source?.content === undefined ? file : `${file}\0${source.name}`;
    const known = this.#kept.get(key);
    if (known?.build === build) return known.prepared;
    const stamp = this.watching && source?.content === undefined ? stampOf(file) : undefined;
    const read = (): Buffer =>
      source?.content === undefined ? readFileSync(file) : Buffer.from(source.content);
    const bytes = stamp && stamp === known?.stamp ? known.bytes : read();
    const isModule =
      source?.content === undefined && !file.endsWith('.json') && types.isModule(file);
    const settings = `${source?.name}\0${jsxPackageAmong(build.npm)}\0${isModule}`;
    const { stars } = known?.prepared.notes ?? {};
    const isSame =
      known?.settings === settings &&
      known.bytes.equals(bytes) &&
      (!stars || JSON.stringify(stars) === JSON.stringify(around.narrowStars(file)));
    const prepared = isSame
      ? known.prepared
      : this.#translate(around, { file, source, bytes, isModule });
    if (!isSame && known) this.#edited.push(prepared.file);
    this.#kept.set(key, { build, bytes, stamp, settings, prepared });
    return prepared;
  }

  /** The prepared files that were found changed since the last call. */
  takeEdited(): string[] {
    return this.#edited.splice(0);
  }

  #translate(
    { build, narrowStars }: Surroundings,
    script: { file: string; source: Source | undefined; bytes: Buffer; isModule: boolean },
  ): Prepared {
    const { file, source, bytes, isModule } = script;
    const isGenerated = source?.content !== undefined;
    const text = readInput(build, file, bytes);
    requireStackFor(text, file);
    const isReadable = !isGenerated && isPlainUtf8(bytes) && !isAwkward(file);
    const copy = { code: text, map: '' };
    if (file.endsWith('.json') && !isGenerated) {
      parseJson(text, file);
      const readable = isReadable ? file : this.replace(build, file, copy, '.json');
      return { file: readable, isStrictModule: false, notes: { urls: [], mapComments: [] } };
    }
    const { changed, ...rest } = translate(build, { ...script, text }, narrowStars);
    // The compiler's rules go by the extension, and for npm's files by their package.json too.
    const isTakenForOne = isModule && (file.endsWith('.mjs') || NODE_MODULES.test(file));
    const staysInPlace = !changed && isReadable && isTakenForOne === rest.isStrictModule;
    const extension = rest.isStrictModule ? '.mjs' : '.js';
    return {
      ...rest,
      file: staysInPlace ? file : this.replace(build, file, changed ?? copy, extension),
    };
  }
}
