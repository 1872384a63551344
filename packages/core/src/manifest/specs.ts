// The kinds of text that may stand for a dependency in a package.json.
import { homedir } from 'node:os';
import path from 'node:path';
import { toPosix } from '../files/paths.js';
import { isRange, unalias } from './ranges.js';

/** `@scope/name@^1` as a name and a range. */
export function splitSpec(spec: string): [name: string, range?: string] {
  const at = spec.indexOf('@', 1);
  return at < 0 ? [spec] : [spec.slice(0, at), spec.slice(at + 1)];
}

/** A path with a protocol, one that starts like a path, or the name of a tarball. */
const LOCAL =
  /^(?:(file:|link:|portal:)(?:\/\/(?=\/))?|(?=(?:\.\.?|~)?[\\/]|\.\.?$|[^:]*\.(?:tgz|tar\.gz)$))(.*)$/s;

/** The folder or tarball that a range names, if it does. A relative path starts at `folder`. */
export function localPath(range: string, folder: string): string | undefined {
  const written = LOCAL.exec(range)?.[2];
  return written === undefined ? undefined : path.resolve(folder, written.replace(/^~/, homedir()));
}

/** A range from the package.json in `folder`, as the one in `base` has to write it. */
export function rangeFrom(base: string, folder: string, range: string): string {
  const [, protocol = 'file:', written] = LOCAL.exec(range) ?? [];
  if (written === undefined || base === folder || /^[/~]/.test(written)) return range;
  return protocol + (toPosix(path.relative(base, path.resolve(folder, written))) || '.');
}

const TAG = /^[a-z][\w.-]*$/i;

/** Whether it is a range or a tag, or an alias of one. */
export function isFromRegistry(spec: string): boolean {
  const { wanted } = unalias('', spec);
  return isRange(wanted) || (TAG.test(wanted) && !LOCAL.test(wanted)) || /^catalog:/.test(spec);
}
