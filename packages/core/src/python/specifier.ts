import { compareVersions, parseVersion, type Version } from './version.js';

/** One PEP 440 clause, such as `>=1.0`. */
export interface Specifier {
  readonly operator: string;
  readonly version: string;
}

export const VERSION_OPERATOR = /===|==|~=|!=|<=|>=|<|>/y;

/** What the clause should have had, or undefined when it is valid. */
export function specifierFault({ operator, version }: Specifier): string | undefined {
  if (operator === '===') return /[\s;)]/.test(version) ? 'a version' : undefined;
  const isEquality = operator === '==' || operator === '!=';
  const isPrefix = version.endsWith('.*');
  const parsed = parseVersion(isPrefix ? version.slice(0, -2) : version);
  if (!parsed) return 'a version such as 1.2.0';
  if (isPrefix && !isEquality) return 'a version without .*, which only == and != take';
  const hasSuffix = (parsed.pre ?? parsed.post ?? parsed.dev ?? parsed.local) !== undefined;
  if (isPrefix && hasSuffix) return 'only release numbers before .*';
  if (parsed.local && !isEquality) return 'a version without +local, which only == and != take';
  if (operator === '~=' && parsed.release.length < 2) return 'two or more numbers after ~=';
  return undefined;
}

function startsWith(version: Version, epoch: bigint, prefix: readonly bigint[]): boolean {
  return (
    version.epoch === epoch && prefix.every((part, at) => part === (version.release[at] ?? 0n))
  );
}

function equals(version: Version, bound: Version, isPrefix: boolean): boolean {
  if (isPrefix) return startsWith(version, bound.epoch, bound.release);
  return compareVersions(bound.local ? version : { ...version, local: undefined }, bound) === 0;
}

/** `<V` leaves out the pre-releases of V. */
function isBelow(version: Version, bound: Version): boolean {
  const isPreRelease = (bound.pre ?? bound.dev) !== undefined;
  return compareVersions(version, isPreRelease ? bound : { ...bound, dev: 0n }) < 0;
}

/** `>V` leaves out the post-releases of V. */
function isAbove(version: Version, bound: Version): boolean {
  const isPostOfBound =
    bound.post === undefined &&
    version.post !== undefined &&
    compareVersions({ ...version, post: undefined, dev: undefined }, bound) === 0;
  return compareVersions(version, bound) > 0 && !isPostOfBound;
}

/** Pre-releases count, since the version in question is one that is already installed. */
export function satisfies(text: string, { operator, version: boundText }: Specifier): boolean {
  if (operator === '===') return text.toLowerCase() === boundText.toLowerCase();
  const isPrefix = boundText.endsWith('.*');
  const version = parseVersion(text);
  const bound = parseVersion(isPrefix ? boundText.slice(0, -2) : boundText);
  if (!version || !bound) return false;
  const published = { ...version, local: undefined };
  switch (operator) {
    case '==':
      return equals(version, bound, isPrefix);
    case '!=':
      return !equals(version, bound, isPrefix);
    case '<':
      return isBelow(published, bound);
    case '>':
      return isAbove(published, bound);
    case '<=':
      return compareVersions(published, bound) <= 0;
    case '>=':
      return compareVersions(published, bound) >= 0;
    default:
      return (
        compareVersions(published, bound) >= 0 &&
        startsWith(version, bound.epoch, bound.release.slice(0, -1))
      );
  }
}
