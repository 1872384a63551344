import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import { splitLines, toPosix } from '@calmjs/core/internal/files';
import {
  findReferences,
  isLocal,
  type Origin,
  openStylesheets,
  pathIn,
  type Reference,
} from '@calmjs/toolchain-sass/internal';
import MagicString from 'magic-string';
import type { Job } from '../engine/job.js';
import type { LoaderInput, Transform } from '../engine/loader.js';

/** The file that a reference names, if it is written in this stylesheet. */
export function targetOf(
  { kind, url }: Reference,
  writtenIn: string,
  { names }: Job,
): string | undefined {
  const name = pathIn(url);
  if (kind === 'url') return names.beside(name, writtenIn) ?? names.asset(name, writtenIn);
  const sheet =
    names.beside(name, writtenIn) ?? openStylesheets(names.styleBuild).find(name, writtenIn)?.file;
  return sheet && names.overridden(sheet, writtenIn);
}

export function unresolved(
  { kind, url }: Reference,
  { file, line }: Origin,
  { names }: Job,
): CalmjsError {
  const owner = names.styleBuild.resolver.ownerOf(file);
  const subject = kind === 'url' ? `url(${url})` : `@import '${url}'`;
  return new CalmjsError(`${owner ? `${owner}: ` : ''}${file}:${line}: cannot resolve ${subject}`, {
    hint:
      kind === 'url'
        ? 'A path starts at the file in which it is written. A URL that the server answers starts with a slash.'
        : 'Check the path. For an npm package, declare it in package.json.',
  });
}

const COMMENTS = /(?<=^|[\s;{}])(\/\*[\s\S]*?\*\/|\/\/.*)/g;

/** The first of these files that has the name in it, outside comments. */
export function originAmong(name: string, texts: ReadonlyMap<string, string>): Origin | undefined {
  for (const [file, text] of texts) {
    const at = text.replace(COMMENTS, (comment) => ' '.repeat(comment.length)).indexOf(name);
    if (at >= 0) return { file, line: splitLines(text.slice(0, at)).length };
  }
  return undefined;
}

const encodePath = (name: string): string => name.replace(/[%?#"\\\n]/g, encodeURIComponent);

/** Makes each reference a plain path from the module to the file that `find` gives for it. */
export async function rewriteReferences(
  css: string,
  { file, loader, job }: LoaderInput,
  find: (reference: Reference, index: number) => string | Promise<string>,
): Promise<string> {
  const edits = new MagicString(css);
  for (const [index, reference] of findReferences(css).entries()) {
    const { kind, url, start, end, conditions } = reference;
    if (!isLocal(url)) continue;
    const target = await find(reference, index);
    loader.addDependency(job.layout.place(target));
    const way = toPosix(path.relative(path.dirname(file), target)).replace(/^(?!\.\.\/)/, './');
    // A query is there to defeat caches, which the hash now does.
    const address = `"${encodePath(way)}${/#[\w.:-]+$/.exec(url)?.[0] ?? ''}"`;
    const rule = `@import ${[address, conditions].join(' ').trim()};`;
    edits.update(start, end, kind === 'url' ? `url(${address})` : rule);
  }
  return edits.toString();
}

/** Runs last. The engine would take `/static/a.png` for a path on this machine. */
export const leaveServerUrls: Transform = ({ bytes }) => {
  const css = bytes.toString();
  const edits = new MagicString(css);
  for (const { kind, url, start } of findReferences(css)) {
    if (kind === 'url' && !isLocal(url) && !/^(data:|#)/i.test(url))
      edits.appendLeft(start, '/* webpackIgnore: true */');
  }
  return { code: edits.toString() };
};
