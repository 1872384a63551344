// The class alone: the whole library would slow every command's start.
import type Comparator from 'semver/classes/comparator.js';
import Range from 'semver/classes/range.js';
import type SemVer from 'semver/classes/semver.js';

function parseRange(text: string): Range | undefined {
  try {
    return new Range(text, { loose: true });
  } catch {
    return undefined;
  }
}

/** Whether npm reads the text as a version range, and not as a tag, URL, alias or path. */
export const isRange = (text: string): boolean => parseRange(text) !== undefined;

export const inRange = (version: string, range: string): boolean =>
  parseRange(range)?.test(version) ?? false;

/** One alternative of a range: all of its comparators hold. */
type Clause = readonly Comparator[];

const releaseOf = ({ major, minor, patch }: SemVer): string => `${major}.${minor}.${patch}`;

/** npm takes a prerelease only where the clause names one of the same release. */
const admitsPrereleases = (clause: Clause, version: SemVer): boolean =>
  clause.some(
    ({ value, semver }) =>
      value && semver.prerelease.length > 0 && releaseOf(semver) === releaseOf(version),
  );

function tightest(clause: Clause, side: '<' | '>'): Comparator | undefined {
  const sign = side === '>' ? 1 : -1;
  const isStrict = ({ operator }: Comparator): number => Number(operator === side);
  return clause
    .filter(({ value, operator }) => value && (operator === '' || operator.startsWith(side)))
    .sort((a, b) => sign * a.semver.compare(b.semver) || isStrict(a) - isStrict(b))
    .at(-1);
}

/** The versions that all the clauses allow, in one spelling; undefined when there are none. */
function commonClause(clauses: readonly Clause[]): string | undefined {
  const [lower, upper] = [tightest(clauses.flat(), '>'), tightest(clauses.flat(), '<')];
  const spell = (bound: Comparator | undefined, side: string, plain: string): string[] => {
    if (!bound) return [];
    const { semver, operator } = bound;
    const isShut =
      semver.prerelease.length > 0 &&
      (bound.value.endsWith(`<${releaseOf(semver)}-0`) ||
        !clauses.every((clause) => admitsPrereleases(clause, semver)));
    if (!isShut) return [`${operator === side ? side : `${side}=`}${semver.version}`];
    // The lower bound must not open the prereleases that the upper one shuts out.
    const isOpened = side === '<' && lower && releaseOf(lower.semver) === releaseOf(semver);
    return [plain + releaseOf(semver) + (isOpened ? '-0' : '')];
  };
  const [from = '', to = ''] = [spell(lower, '>', '>=')[0], spell(upper, '<', '<')[0]];
  const text =
    from && from.slice(2) === to.slice(2) && to.startsWith('<=') && from.startsWith('>=')
      ? from.slice(2)
      : `${from} ${to}`.trim() || '*';
  // If any version is allowed, one of the lowest is.
  const { major = 0, minor = 0, patch = 0, version = '0.0.0-0' } = lower?.semver ?? {};
  const [release, next] = [patch, patch + 1].map((last) => `${major}.${minor}.${last}`);
  const lowest = [version, `${version}.0`, `${release}`, `${next}-0`, `${next}`];
  return lowest.some((candidate) => inRange(candidate, text)) ? text : undefined;
}

function commonClauses(ranges: readonly Range[]): string[] {
  return ranges.reduce(
    (common, { set }) => [
      ...new Set(
        common.flatMap((text) =>
          set.flatMap(
            (clause) => commonClause([...(text ? new Range(text).set : []), clause]) ?? [],
          ),
        ),
      ),
    ],
    [''],
  );
}

/** Splits an `npm:real-name@range` alias; any other text is the range of `name` itself. */
export function unalias(name: string, wanted: string): { name: string; wanted: string } {
  const alias = /^npm:(@?[^@]+)(?:@(.*))?$/.exec(wanted);
  return alias?.[1] ? { name: alias[1], wanted: alias[2] ?? '*' } : { name, wanted };
}

/**
 * What allows just the versions that suit all of these: one of them as it is written, if that
 * does. Undefined when no version suits all, or when tags, URLs or paths differ.
 */
export function commonRange(specs: readonly string[]): string | undefined {
  if (new Set(specs).size === 1) return specs[0];
  const plain = specs.map((spec) => unalias('', spec));
  const ranges = plain.flatMap(({ wanted }) => parseRange(wanted) ?? []);
  const [alias, ...otherAliases] = new Set(plain.map(({ name }) => name));
  if (ranges.length < specs.length || otherAliases.length > 0) return undefined;
  const common = commonClauses(ranges);
  if (common.length === 0) return undefined;
  const key = (clauses: readonly string[]): string => clauses.toSorted().join();
  const narrowest = ranges.findLastIndex((range) => key(commonClauses([range])) === key(common));
  return specs[narrowest] ?? (alias ? `npm:${alias}@` : '') + common.join(' || ');
}
