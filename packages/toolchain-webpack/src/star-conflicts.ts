import type { Build } from '@calmjs/core';
import { isScript } from '@calmjs/core/internal/resolve';
import { createStarResolver, describeEsModule, type EsModule } from '@calmjs/parse/internal';
import { parseFile } from './read-imports.js';

/** Specifiers of `export *`, each with the names that it has to be narrowed to. */
export type StarLists = readonly (readonly [string, readonly string[]])[];

export const hasTwoStars = (code: string): boolean =>
  code.includes('from') && /\bexport\s*\*\s*from\b.*\bexport\s*\*\s*from\b/s.test(code);

/** A name that two stars give different meanings is not exported. webpack would take the first. */
export function createStarNarrower(build: Build): (file: string) => StarLists {
  const described = new Map<string, EsModule | undefined>();
  function describe(file: string): EsModule | undefined {
    if (!described.has(file) && isScript(file)) {
      const { program, analysis } = build.resolver.blaming(file, () => parseFile(build, file));
      described.set(file, analysis.isEsm ? describeEsModule(program) : undefined);
    }
    return described.get(file);
  }
  function follow(file: string, specifier: string): string | undefined {
    const found = build.resolver.resolve(specifier, file, 'import');
    return found.kind === 'file' ? found.file : undefined;
  }
  const starsOf = createStarResolver({ describe, follow });

  return (file) => {
    const { names, ambiguous } = starsOf(file);
    if (ambiguous.size === 0) return [];
    return (describe(file)?.stars ?? []).flatMap(({ specifier }) => {
      const target = follow(file, specifier) ?? '';
      const own = describe(target)?.exported.keys();
      // What CommonJS exports shows only at run time, so such a star cannot be spelt out.
      if (!own || starsOf(target).isOpen) return [];
      const offered = [...own, ...starsOf(target).names.keys()];
      if (!offered.some((name) => ambiguous.has(name))) return [];
      return [[specifier, [...names].flatMap(([name, via]) => (via === specifier ? name : []))]];
    });
  };
}
