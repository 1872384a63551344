// Holds each island tag against its component, by writing the tags as TypeScript for the checker.
import path from 'node:path';
import { isInside } from '@calmjs/core/internal/files';
import { isScript } from '@calmjs/core/internal/resolve';
import { ISLAND_PREFIX } from '../site/islands.js';
import type { Site } from '../site/site.js';
import { type IslandTag, islandsInTemplate } from '../site/template-tags.js';
import { templatesWithTags } from '../site/templates.js';
import { editorConfigFile } from '../site/tsconfig.js';
import { writeIfChanged } from '../state.js';
import { wayFrom } from './typed-files.js';

/** What it means if the checker refuses one line. */
export interface TagClaim {
  readonly template: string;
  /** An installed package's template is not the user's to mend. */
  readonly isOwn: boolean;
  readonly line: number;
  /** Words the fault, given the checker's own message. */
  describe(detail: string): string;
}

/** By the file that was written, and then by its line. */
export type TagClaims = ReadonlyMap<string, ReadonlyMap<number, TagClaim>>;

/** Only svelte-check knows the props of a Svelte component, so those tags have their own file. */
export const tagFiles = (root: string) => ({
  usual: path.join(path.dirname(editorConfigFile(root)), 'island-tags.ts'),
  svelte: path.join(path.dirname(editorConfigFile(root)), 'svelte-tags.ts'),
});

/**
 * A function island and a Svelte component take their props second. A JSX component takes them
 * first, and one of Vue's has them as `$props`. JavaScript cannot mark a prop as optional, so one
 * that has no type is never required.
 */
const PRELUDE = `type IsAny<T> = 0 extends 1 & T ? true : false;
type Known<P> = IsAny<P> extends true ? Record<string, any> : unknown extends P ? Record<string, any> : [P] extends [undefined] ? {} : NonNullable<P>;
type Second<C> = Known<IsAny<C> extends true ? any : C extends (...given: infer A) => any ? (A extends [any?] ? undefined : A[1]) : any>;
type First<C> = Known<IsAny<C> extends true ? any : C extends abstract new (...given: any) => { $props: infer P } ? P
  : C extends ((...given: infer A) => any) | (abstract new (...given: infer A) => any) ? (A extends [] ? undefined : A[0]) : any>;
type Names<P> = P extends unknown ? keyof P : never;
type Value<P, N> = P extends unknown ? (N extends keyof P ? P[N] : never) : never;
type Takes<P, N> = [Value<P, N>] extends [never] ? unknown : Value<P, N>;
type Missing<P, Given> = { [N in keyof P as string extends N ? never : N]-?: N extends Given ? never : IsAny<P[N]> extends true ? never : {} extends Pick<P, N> ? never : N } extends infer M ? M[keyof M] : never;
type Complete<P, Given> = P extends unknown ? ([Missing<P, Given>] extends [never] ? true : never) : never;
type Lacks<P, Given> = [Complete<P, Given>] extends [never] ? (P extends unknown ? Missing<P, Given> : never) : never;
declare function none<Names extends never>(): void;
export {};`;

type Statement = readonly [code: string, describe: TagClaim['describe']];

function statementsFor({ name, props, hasDict }: IslandTag, type: string): Statement[] {
  const statements = props.flatMap(({ name: prop, literal }): Statement[] => {
    const key = JSON.stringify(prop);
    const isTaken: Statement = [
      `{ const _: Names<${type}> = ${key}; void _; }`,
      () => `the island ${name} takes no prop ${prop}`,
    ];
    const fits: Statement = [
      `{ const _: Takes<${type}, ${key}> = ${literal}; void _; }`,
      (detail) => `the island ${name} cannot take this ${prop}: ${detail}`,
    ];
    return literal === undefined ? [isTaken] : [isTaken, fits];
  });
  if (hasDict) return statements;
  const given = props.map((prop) => JSON.stringify(prop.name)).join(' | ') || 'never';
  const isComplete: Statement = [
    `none<Lacks<${type}, ${given}> & string>();`,
    // The checker's message quotes their names, as a union of strings.
    (detail) => {
      const names = new Set([...detail.matchAll(/"(.*?)"/g)].map(([, prop]) => prop));
      return `the island ${name} is not given ${[...names].join(', ') || 'a prop'}, which it requires`;
    },
  ];
  return [...statements, isComplete];
}

/** By its name, a package's component is found behind the link from which it finds the npm packages. */
function requestFor({ graph }: Site, file: string, from: string): string {
  const library = graph.frontends.findLast(
    (item) => item.name && item.owner !== graph.name && isInside(item.path, file),
  );
  return library
    ? path.posix.join(library.name, wayFrom(library.path, file))
    : wayFrom(path.dirname(from), file);
}

function propsType(site: Site, file: string, from: string): string {
  const takesElement = (isScript(file) && !/\.[jt]sx$/.test(file)) || file.endsWith('.svelte');
  const request = JSON.stringify(requestFor(site, file, from));
  return `${takesElement ? 'Second' : 'First'}<typeof import(${request}).default>`;
}

export function writeTagChecks(site: Site): TagClaims {
  const { usual, svelte } = tagFiles(site.root);
  const files = new Map(
    [usual, svelte].map((file) => [
      file,
      { lines: PRELUDE.split('\n'), claims: new Map<number, TagClaim>() },
    ]),
  );
  const islands = new Map(site.entries.map(({ name, file }) => [name, file]));
  for (const { file: template, text, isOwn } of templatesWithTags(site.graph, site.root)) {
    for (const tag of islandsInTemplate(text)) {
      const component = islands.get(ISLAND_PREFIX + tag.name);
      const written = component && files.get(component.endsWith('.svelte') ? svelte : usual);
      if (!written) continue;
      const { lines, claims } = written;
      const type = `Props${lines.length}`;
      lines.push(`export type ${type} = ${propsType(site, component, usual)};`);
      for (const [code, describe] of statementsFor(tag, type)) {
        lines.push(code);
        claims.set(lines.length, { template, isOwn, line: tag.line, describe });
      }
    }
  }
  for (const [file, { lines }] of files) writeIfChanged(file, `${lines.join('\n')}\n`);
  return new Map([...files].map(([file, { claims }]) => [file, claims]));
}
