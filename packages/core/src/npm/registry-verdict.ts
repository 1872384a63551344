import semver from 'semver';
import { isJsonObject, type JsonObject, ownValue } from '../files/json.js';
import { inRange, isRange } from '../manifest/ranges.js';

export interface Verdict {
  /** What npm would install; undefined when nothing meets the range or tag. */
  readonly picked: string | undefined;
  readonly deprecation: string | undefined;
  readonly latest: string | undefined;
  /** Whether `latest` is beyond the range. */
  readonly isBehind: boolean;
}

/** Whether npm would ask a registry for it: a range or a tag, not a URL or a path. */
export const isRegistrySpec = (wanted: string): boolean =>
  isRange(wanted) || /^\w[\w.-]*$/.test(wanted);

export function judge(
  wanted: string,
  { versions, tags }: { versions: JsonObject; tags: JsonObject },
): Verdict {
  const deprecationOf = (version: string): string | undefined => {
    const entry = ownValue(versions, version);
    return isJsonObject(entry) && entry.deprecated ? String(entry.deprecated) : undefined;
  };
  const tagged = (tag: string): string | undefined =>
    semver.valid(String(ownValue(tags, tag))) ?? undefined;
  const all = semver.rsort(Object.keys(versions).filter((version) => semver.valid(version)));
  const latest = tagged('latest') ?? all[0];
  // As npm picks: the latest tag if it fits, else the highest, and a deprecated one only at need.
  const fitting = isRange(wanted)
    ? [latest, ...all]
        .filter((version) => version !== undefined)
        .filter((version) => inRange(version, wanted))
    : [tagged(wanted) ?? []].flat();
  const picked = fitting.find((version) => !deprecationOf(version)) ?? fitting[0];
  return {
    picked,
    deprecation: picked && deprecationOf(picked),
    latest,
    isBehind: !!picked && !!latest && semver.gt(latest, picked) && !fitting.includes(latest),
  };
}
