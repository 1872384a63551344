import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { Build, Source } from '@calmjs/core';
import { stageFile } from '@calmjs/core/internal/build';
import { hash, isPlainUtf8, parseJson } from '@calmjs/core/internal/files';
import { readInput } from '@calmjs/core/internal/resolve';
import {
  jsxPackageAmong,
  needsTranspiling,
  type Transformed,
  transpile,
} from '@calmjs/parse/internal';
import { mayComputeRequires, rewriteComputedRequires } from './computed-requires.js';

/** A generated file that webpack reads in place of another. */
export interface StandIn {
  readonly origin: string;
  /** Leads back to the origin's text; empty when no position has moved. */
  readonly map: string;
}

interface Prepared {
  /** The last one to read the file. */
  readonly build: Build;
  readonly bytes: Buffer;
  readonly settings: string;
  readonly file: string;
}

/** webpack reads these characters in a path as its own syntax. */
export const AWKWARD = '!?#';

const isAwkward = (file: string): boolean => [...AWKWARD].some((char) => file.includes(char));

/**
 * Most files go to webpack where they are. The rest are decoded, transpiled or rewritten into the
 * build directory, under names that follow from their content, so no cache can hold a stale one.
 */
export class StandIns {
  readonly #byPath = new Map<string, StandIn>();
  readonly #written = new Set<string>();
  readonly #prepared = new Map<string, Prepared>();
  readonly #edited: string[] = [];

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
  replace(build: Build, origin: string, { code, map }: Transformed, extension?: string): string {
    const file = this.generate(build, build.paths.nameOf(origin), code, extension);
    this.#byPath.set(file, { origin, map });
    return file;
  }

  /** The path at which webpack finds this script or JSON file in a form that it can read. */
  prepare(build: Build, file: string, source: Source | undefined): string {
    const key = source?.content === undefined ? file : `${file}\0${source.name}`;
    const known = this.#prepared.get(key);
    if (known?.build === build) return known.file;
    const bytes = source?.content === undefined ? readFileSync(file) : Buffer.from(source.content);
    const settings = `${source?.name}\0${jsxPackageAmong(build.npm)}`;
    const isSame = known?.settings === settings && known.bytes.equals(bytes);
    const prepared = isSame ? known.file : this.#translate(build, file, source, bytes);
    if (!isSame && known) this.#edited.push(prepared);
    this.#prepared.set(key, { build, bytes, settings, file: prepared });
    return prepared;
  }

  /** The prepared files that were found changed since the last call. */
  takeEdited(): string[] {
    return this.#edited.splice(0);
  }

  #translate(build: Build, file: string, source: Source | undefined, bytes: Buffer): string {
    const { sourceMap, paths } = build;
    const isGenerated = source?.content !== undefined;
    const text: Transformed = { code: readInput(build, file, bytes), map: '' };
    const isReadable = !isGenerated && isPlainUtf8(bytes) && !isAwkward(file);
    if (file.endsWith('.json') && !isGenerated) {
      parseJson(text.code, file);
      return isReadable ? file : this.replace(build, file, text, '.json');
    }
    const plain =
      needsTranspiling(file) && !isGenerated
        ? transpile(text.code, file, { sourceMap, jsxPackage: jsxPackageAmong(build.npm) })
        : text;
    const rewritten =
      (source || !paths.isInstalled(file)) && mayComputeRequires(plain.code)
        ? rewriteComputedRequires(plain, {
            file,
            name: source?.name ?? paths.nameOf(file),
            sourceMap,
          })
        : undefined;
    if (rewritten && build.options.disableCalmjsCompat && build.options.webpackEntryPoint) {
      build.log.warn(
        `${file} imports a computed name, which an entry point's artifact cannot find in itself`,
      );
    }
    const result = rewritten ?? plain;
    return result === text && isReadable ? file : this.replace(build, file, result);
  }
}
