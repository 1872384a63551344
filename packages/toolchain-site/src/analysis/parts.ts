import type { MeasuredEntry } from './measure.js';
import { isPackage, type Origin, type OriginOf } from './origins.js';
import type { Shares } from './shares.js';

/** A package, or one file of the project. */
export interface Part {
  readonly name: string;
  readonly kind: Origin['kind'];
  readonly bytes: number;
  /** The packages between the entry and this one. */
  readonly via: readonly string[];
}

/** Adds up the shares by package, and by file for the project. The largest part comes first. */
export function partsOf(
  shares: Shares,
  { chains }: Pick<MeasuredEntry, 'chains'>,
  originOf: OriginOf,
): Part[] {
  const parts = new Map<string, Part>();
  for (const [file, bytes] of [...shares].sort(([, a], [, b]) => b - a)) {
    const origin = originOf(file);
    const { kind, owner } = origin;
    const name = isPackage(origin) ? owner : origin.name;
    const importers = (chains.get(file) ?? [])
      .map((step) => originOf(step.file))
      .filter(isPackage)
      .filter((item) => item.kind !== kind || item.owner !== owner);
    const via = [...new Set(importers.map((item) => item.owner))];
    // A part keeps the chain of its largest file, which comes first.
    const key = `${kind} ${name}`;
    const part = parts.get(key) ?? { name, kind, via, bytes: 0 };
    parts.set(key, { ...part, bytes: part.bytes + bytes });
  }
  return [...parts.values()].sort((a, b) => b.bytes - a.bytes);
}
