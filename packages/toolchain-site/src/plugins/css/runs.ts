/** Stylesheets that stand side by side, in this order, in every list that has one of them. */
export interface Run {
  readonly sheets: readonly string[];
  /** The indexes of those lists. */
  readonly holders: readonly number[];
}

/**
 * Cuts lists of stylesheets into the longest runs that each list has whole or not at all. With a
 * file for each run, shared rules load once, and each list's cascade is still in its own order.
 */
export function cutIntoRuns(lists: readonly (readonly string[])[]): Run[] {
  const places = new Map<string, { holders: number[]; before: Set<string | undefined> }>();
  for (const [holder, list] of lists.entries()) {
    for (const [index, sheet] of list.entries()) {
      const place = places.get(sheet) ?? { holders: [], before: new Set() };
      place.holders.push(holder);
      place.before.add(list[index - 1]);
      places.set(sheet, place);
    }
  }
  const runs = new Map<string | undefined, { sheets: string[]; holders: number[] }>();
  for (const [sheet, { holders, before }] of places) {
    const earlier = before.size === 1 ? runs.get([...before][0]) : undefined;
    const run = earlier?.holders.length === holders.length ? earlier : { sheets: [], holders };
    run.sheets.push(sheet);
    runs.set(sheet, run);
  }
  return [...new Set(runs.values())];
}
