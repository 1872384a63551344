import type { Logger } from '../base/log.js';
import type { Graph } from '../graph/graph.js';
import { findNamed, parseArgument } from '../graph/resolve-graph.js';
import { blaming, type Distribution, entryPointsIn } from '../python/distribution.js';
import { parseAt } from '../python/entry-points.js';
import { isStandIn } from '../python/names.js';
import { parseRequirement } from '../python/requirement.js';

/** A package whose advice is switched on. */
export interface AdviceRequest {
  readonly distribution: Distribution;
  readonly extras: readonly string[];
  /** Whether `calmjs.toolchain.advice.apply` asked for it, rather than the user. */
  readonly automatic: boolean;
}

/** One request for each package: the user's own replaces an automatic one. */
export async function findAdviceRequests(
  { environment, named }: Graph,
  optionalAdvice: readonly string[],
  log: Logger,
): Promise<AdviceRequest[]> {
  const requests = new Map<Distribution, AdviceRequest>();
  for (const { distribution: declarer } of named) {
    for (const { place, value } of entryPointsIn(declarer, 'calmjs.toolchain.advice.apply')) {
      const { name, extras } = blaming(declarer.name, () =>
        parseAt(place, () => parseRequirement(value)),
      );
      if (isStandIn(name)) continue;
      const distribution = await environment.find(name);
      if (distribution) requests.set(distribution, { distribution, extras, automatic: true });
      else
        log.warn(
          `${place}: ${declarer.name} applies the advice of ${name}, which is not installed`,
        );
    }
  }
  for (const { name, extras } of optionalAdvice.map(parseArgument)) {
    if (isStandIn(name)) continue;
    const distribution = await findNamed(environment, name);
    requests.set(distribution, { distribution, extras, automatic: false });
  }
  return [...requests.values()];
}
