import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import { splitLines, toPosix } from '@calmjs/core/internal/files';
import { describePlace } from '@calmjs/core/internal/resolve';
import {
  findReferences,
  isLocal,
  type Origin,
  pathIn,
  type Reference,
} from '@calmjs/toolchain-sass/internal';
import MagicString from 'magic-string';
import { linkTo } from '../../site/create-links.js';
import type { CompilationState, SourceFile } from '../../site/site.js';

/** The file that a reference names, if it is written in this stylesheet. */
export const targetOf = (
  { kind, url }: Reference,
  writtenIn: string,
  { resolver }: CompilationState,
): string | undefined =>
  kind === 'url'
    ? resolver.asset(pathIn(url), writtenIn)
    : resolver.stylesheet(pathIn(url), writtenIn);

export function unresolved(
  { kind, url }: Reference,
  { file, line }: Origin,
  { resolver }: CompilationState,
): CalmjsError {
  const place = describePlace(resolver.ownerOf(file), file, line);
  const subject = kind === 'url' ? `url(${url})` : `@import '${url}'`;
  return new CalmjsError(`${place}: cannot resolve ${subject}`, {
    hint: resolver.explain(pathIn(url), file, kind === 'url' ? 'url' : 'stylesheet'),
  });
}

const COMMENTS = /(?<=^|[\s;{}])(\/\*[\s\S]*?(?:\*\/|$)|\/\/.*)/g;

/** The first of these files that has the name in it, outside comments. */
export function originAmong(name: string, texts: ReadonlyMap<string, string>): Origin | undefined {
  for (const [file, text] of texts) {
    if (!text.includes(name)) continue;
    const at = text.replace(COMMENTS, (comment) => ' '.repeat(comment.length)).indexOf(name);
    if (at >= 0) return { file, line: splitLines(text.slice(0, at)).length };
  }
  return undefined;
}

type Spelling = Origin & { readonly url: string };

/** The files that were read for a source and have a name in them, as `spell` says each would write it. */
const spellingsIn = ({ texts }: SourceFile, spell: (file: string) => string): Spelling[] =>
  [...texts].flatMap(([file, text]) => {
    const url = spell(file);
    const origin = originAmong(url, new Map([[file, text]]));
    return origin ? { ...origin, url: encodePath(url) } : [];
  });

/** The file that a reference in the compiled `css` of this source names. */
export function findTarget(reference: Reference, css: string, source: SourceFile): string {
  const { file, texts, loader, state } = source;
  const name = pathIn(reference.url);
  const place = path.resolve(file, '..', name);
  const isAsWritten = css === texts.get(file);
  const among = (spell: (file: string) => string) =>
    isAsWritten ? [] : spellingsIn(source, spell);
  // Less and Tailwind put the way to a file before each path in it, even before an alias.
  const rebased = among((other) => toPosix(path.relative(path.dirname(other), place)));
  const unchanged = among(() => name);
  for (const { file: writtenIn, url } of [...rebased, { file, url: reference.url }, ...unchanged]) {
    const target = targetOf({ ...reference, url }, writtenIn, state);
    if (target) return target;
  }
  loader.addMissingDependency(place);
  const origin = isAsWritten
    ? { file, line: splitLines(css.slice(0, reference.start)).length }
    : (rebased[0] ?? unchanged[0] ?? originAmong(path.posix.basename(name), texts));
  const url = rebased[0]?.url ?? reference.url;
  throw unresolved({ ...reference, url }, origin ?? { file, line: 1 }, state);
}

const encodePath = (name: string): string => name.replace(/[%?#"\\\n]/g, encodeURIComponent);

/** Makes each reference a plain path from the module to the file that `find` gives for it. */
export async function rewriteReferences(
  css: string,
  { file, loader, state, site: { links } }: SourceFile,
  find: (reference: Reference, index: number) => string | Promise<string>,
): Promise<MagicString> {
  const edits = new MagicString(css);
  for (const [index, reference] of findReferences(css).entries()) {
    const { kind, url, start, end, conditions } = reference;
    const target = isLocal(url)
      ? await find(reference, index)
      : state.resolver.publicFile(pathIn(url), file);
    if (!target) continue;
    loader.addDependency(linkTo(links, target));
    const way = toPosix(path.relative(path.dirname(file), target)).replace(/^(?!\.\.\/)/, './');
    // A query is there to defeat caches, which the hash now does.
    const address = `"${encodePath(way)}${/#[\w.:-]+$/.exec(url)?.[0] ?? ''}"`;
    const rule = `@import ${[address, conditions].join(' ').trim()};`;
    edits.update(start, end, kind === 'url' ? `url(${address})` : rule);
  }
  return edits;
}

/** Rspack would take `/static/a.png` for a path on this machine. */
export function leaveServerUrls(edits: MagicString): void {
  for (const { kind, url, start } of findReferences(edits.original)) {
    if (kind === 'url' && !isLocal(url) && !/^(data:|#)/i.test(url))
      edits.appendLeft(start, '/* webpackIgnore: true */');
  }
}
