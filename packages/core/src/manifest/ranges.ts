import semver from 'semver';

/** Whether npm reads the text as a version range, and not as a tag, URL, alias or path. */
export const isRange = (text: string): boolean => semver.validRange(text, { loose: true }) !== null;

export const inRange = (version: string, range: string): boolean =>
  semver.satisfies(version, range, { loose: true });

/**
 * Whether one version could meet all of these. If any does, so does the lowest version of one of
 * their alternatives. Unlike semver.intersects, that also settles three ranges at once.
 */
export function haveCommonVersion(wanted: readonly string[]): boolean {
  if (new Set(wanted).size === 1) return true;
  if (!wanted.every(isRange)) return false;
  const candidates = wanted
    .flatMap((range) => range.split('||'))
    .flatMap((alternative) => semver.minVersion(alternative, { loose: true }) ?? [])
    .flatMap(({ version, major, minor, patch }) => [version, `${major}.${minor}.${patch}`]);
  return candidates.some((version) => wanted.every((range) => inRange(version, range)));
}

/** Splits an `npm:real-name@range` alias; any other text is the range of `name` itself. */
export function unalias(name: string, wanted: string): { name: string; wanted: string } {
  const alias = /^npm:(@?[^@]+)(?:@(.*))?$/.exec(wanted);
  return alias?.[1] ? { name: alias[1], wanted: alias[2] ?? '*' } : { name, wanted };
}
