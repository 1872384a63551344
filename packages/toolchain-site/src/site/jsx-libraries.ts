import type { Graph } from '@calmjs/core';
import { isInside } from '@calmjs/core/internal/files';
import { manifestDeclarations } from '@calmjs/core/internal/manifest';
import type { LanguageFacts } from './language.js';
import type { Tsconfig } from './tsconfig.js';

/** The npm packages that give JSX its meaning. One site may mix a React package with a Solid one. */
export interface JsxLibraries {
  readonly usual: string | undefined;
  /** The front-end folders whose Python package declares another, and the overrides of their files. */
  readonly others: readonly (readonly [folder: string, library: string])[];
}

export function findJsxLibraries(
  graph: Graph,
  root: string,
  languages: readonly LanguageFacts[],
  tsconfig: Tsconfig | undefined,
  overrides: ReadonlyMap<string, string>,
): JsxLibraries {
  const libraries = languages.flatMap((language) => (language.hasJsx && language.package) || []);
  const declarations = manifestDeclarations(graph, { workingDir: root }).filter(({ name }) =>
    libraries.includes(name),
  );
  const declaredBy = (owner: string): string | undefined =>
    libraries.find((library) =>
      declarations.some(({ node, name }) => name === library && node.distribution.name === owner),
    );
  const usual = tsconfig?.options.jsxImportSource ?? declaredBy(graph.name) ?? libraries[0];
  const others = graph.frontends.flatMap(({ path, owner }) => {
    const library = owner === graph.name ? undefined : declaredBy(owner);
    return library && library !== usual ? [[path, library] as const] : [];
  });
  const replacing = [...overrides].flatMap(([original, file]) =>
    others.flatMap(([folder, library]) =>
      isInside(folder, original) ? [[file, library] as const] : [],
    ),
  );
  return { usual, others: [...others, ...replacing] };
}

const LEADING_COMMENTS = /\s*(\/\/.*|\/\*[\s\S]*?\*\/)/gy;

/** What a pragma such as `@jsxImportSource` says. As in TypeScript, it stands before the code. */
export function pragmaIn(code: string, name: string): string | undefined {
  const comments = [...code.matchAll(LEADING_COMMENTS)].map(([comment]) => comment);
  const words = comments.join(' ').split(/[\s*]+/);
  const at = words.indexOf(`@${name}`);
  return at < 0 ? undefined : words[at + 1];
}

export const jsxLibraryOf = (
  { usual, others }: JsxLibraries,
  file: string,
  code: string,
): string | undefined =>
  pragmaIn(code, 'jsxImportSource') ??
  others.find(([folder]) => isInside(folder, file))?.[1] ??
  usual;

/** The language of a file's components. An import source such as Emotion's is none, and wraps one. */
export function jsxLanguageOf<L extends LanguageFacts>(
  { jsx, languages }: { jsx: JsxLibraries; languages: readonly L[] },
  file: string,
  code: string,
): L | undefined {
  const withJsx = languages.filter(({ hasJsx }) => hasJsx);
  const providing = (source = '') =>
    withJsx.find((language) => `${source}/`.startsWith(`${language.package}/`));
  return (
    providing(jsxLibraryOf(jsx, file, code)) ?? providing(jsxLibraryOf(jsx, file, '')) ?? withJsx[0]
  );
}
