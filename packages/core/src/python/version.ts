/** A PEP 440 version. Numbers are unbounded there, hence bigint. */
export interface Version {
  readonly epoch: bigint;
  readonly release: readonly bigint[];
  /** The phase (0 alpha, 1 beta, 2 candidate) and its number. */
  readonly pre: readonly [bigint, bigint] | undefined;
  readonly post: bigint | undefined;
  readonly dev: bigint | undefined;
  readonly local: readonly (bigint | string)[] | undefined;
}

const VERSION = new RegExp(
  [
    '^v?(?:(?<epoch>\\d+)!)?(?<release>\\d+(?:\\.\\d+)*)',
    '(?:[-_.]?(?<phase>alpha|a|beta|b|preview|pre|c|rc)[-_.]?(?<pre>\\d+)?)?',
    '(?:-(?<barePost>\\d+)|[-_.]?(?<postLabel>post|rev|r)[-_.]?(?<post>\\d+)?)?',
    '(?:[-_.]?(?<devLabel>dev)[-_.]?(?<dev>\\d+)?)?',
    '(?:\\+(?<local>[a-z0-9]+(?:[-_.][a-z0-9]+)*))?$',
  ].join(''),
);

const phaseRank = (phase: string): bigint => (phase[0] === 'a' ? 0n : phase[0] === 'b' ? 1n : 2n);

export function parseVersion(text: string): Version | undefined {
  const parts = VERSION.exec(text.trim().toLowerCase())?.groups;
  if (!parts?.release) return undefined;
  return {
    epoch: BigInt(parts.epoch ?? 0),
    release: parts.release.split('.').map(BigInt),
    pre: parts.phase ? [phaseRank(parts.phase), BigInt(parts.pre ?? 0)] : undefined,
    post: parts.barePost || parts.postLabel ? BigInt(parts.barePost ?? parts.post ?? 0) : undefined,
    dev: parts.devLabel ? BigInt(parts.dev ?? 0) : undefined,
    local: parts.local?.split(/[-_.]/).map((part) => (/^\d+$/.test(part) ? BigInt(part) : part)),
  };
}

type Rank = bigint | number | string;

const order = (a: Rank, b: Rank): number => (a < b ? -1 : a > b ? 1 : 0);

function compareLists<T>(
  a: readonly T[],
  b: readonly T[],
  compare: (left: T | undefined, right: T | undefined) => number,
): number {
  for (let index = 0; index < Math.max(a.length, b.length); index++) {
    const result = compare(a[index], b[index]);
    if (result !== 0) return result;
  }
  return 0;
}

const compareRanks = (a: readonly Rank[], b: readonly Rank[]): number =>
  compareLists(a, b, (left, right) => order(left ?? 0, right ?? 0));

function suffixRanks({ pre, post, dev }: Version): Rank[] {
  // 1.0.dev0 sorts before 1.0a0, and a final release after every candidate.
  const phase = pre ?? [post === undefined && dev !== undefined ? -1 : 3, 0];
  return [...phase, post ?? -1, dev ?? Number.POSITIVE_INFINITY];
}

function compareLocalParts(a: bigint | string | undefined, b: bigint | string | undefined): number {
  const kind = (part: unknown): number => ['undefined', 'string', 'bigint'].indexOf(typeof part);
  return kind(a) - kind(b) || order(a ?? 0, b ?? 0);
}

export function compareVersions(a: Version, b: Version): number {
  return (
    order(a.epoch, b.epoch) ||
    compareRanks(a.release, b.release) ||
    compareRanks(suffixRanks(a), suffixRanks(b)) ||
    compareLists(a.local ?? [], b.local ?? [], compareLocalParts)
  );
}
