import type { Build } from '@calmjs/core';
import { hash } from '@calmjs/core/internal/files';
import { stringLiteral } from '@calmjs/core/internal/resolve';
import { applyEdits, type Transformed } from '@calmjs/parse/internal';
import MagicString from 'magic-string';
import { OUTPUT_NAME } from './compiler.js';

const PLACEHOLDER = /"__calmjs_stylesheet_[0-9a-f]{16}__"/g;

/** The router has to answer at once, so a stylesheet's text goes into the finished bundle. */
export class Stylesheets {
  /** By placeholder. */
  readonly #files = new Map<string, string>();

  constructor(private readonly build: Build) {}

  /** A string literal that will be the file's CSS. */
  placeholderFor(file: string): string {
    const digest = hash('sha256', this.build.paths.nameOf(file)).slice(0, 16);
    const placeholder = `"__calmjs_stylesheet_${digest}__"`;
    this.#files.set(placeholder, file);
    return placeholder;
  }

  async fillIn(bundle: Transformed): Promise<Transformed> {
    if (this.#files.size === 0) return bundle;
    const edits = new MagicString(bundle.code);
    for (const { 0: placeholder, index } of bundle.code.matchAll(PLACEHOLDER)) {
      const file = this.#files.get(placeholder);
      const css = file && (await this.build.compileStylesheet(file));
      if (css !== undefined) edits.update(index, index + placeholder.length, stringLiteral(css));
    }
    return applyEdits(edits, bundle, OUTPUT_NAME, this.build.sourceMap);
  }
}
