import { CalmjsError, withContext } from '../base/errors.js';
import { type Logger, silentLogger } from '../base/log.js';
import { nearestName } from '../base/suggest.js';
import { blaming, type Distribution } from '../python/distribution.js';
import type { Environment } from '../python/environment.js';
import { locateFrontends } from '../python/frontends.js';
import { findLostDeclarations } from '../python/lost-declarations.js';
import { evaluateMarker } from '../python/marker.js';
import { isStandIn, normalizeName } from '../python/names.js';
import { formatRequirement, parseRequirement, type Requirement } from '../python/requirement.js';
import { satisfies } from '../python/specifier.js';
import {
  chainTo,
  formatChain,
  type Graph,
  type GraphNode,
  type UnmetRequirement,
} from './graph.js';
import { overrideOrder } from './order.js';

export interface ResolveOptions {
  /** Warn of a requirement that is not installed, instead of failing. */
  readonly ignoreMissing?: boolean | undefined;
  /** Packages that need not be installed, such as those of a project's `ignore`. */
  readonly mayBeMissing?: readonly string[] | undefined;
  /** The command that installs a project's dependencies, if pip does not. */
  readonly syncCommand?: string | undefined;
  readonly log?: Logger | undefined;
}

interface OpenNode extends GraphNode {
  requires: OpenNode[];
  /** Those asked of it so far; the empty name stands for the package itself. */
  readonly extras: Set<string>;
  readonly followed: Map<Requirement, OpenNode | undefined>;
}

export function parseArgument(text: string): Requirement {
  try {
    return parseRequirement(text);
  } catch (error) {
    const hint = 'Name an installed Python package, as in pkg, pkg[extra] or pkg>=1.';
    throw withContext('invalid package argument', error, hint);
  }
}

export async function findNamed(environment: Environment, name: string): Promise<Distribution> {
  const distribution = await environment.find(name);
  if (distribution) return distribution;
  const nearKey = nearestName(normalizeName(name), environment.names);
  const near = nearKey && (await environment.find(nearKey).catch(() => undefined))?.name;
  const { executable, chosenBy } = environment.interpreter;
  throw new CalmjsError(`the Python package ${name} is not installed for ${executable}`, {
    hint: near
      ? `Did you mean ${near}?`
      : `Install it with pip, or pick another environment with --python (this one came from ${chosenBy}).`,
  });
}

export function describeUnmet({ requirement, chain, installedVersion }: UnmetRequirement): string {
  const asker = chain.length > 0 ? `${formatChain(chain)} needs` : 'asked for';
  return installedVersion === undefined
    ? `${asker} ${requirement}, which is not installed`
    : `${asker} ${requirement}, but version ${installedVersion} is installed`;
}

function report(unmet: readonly UnmetRequirement[], options: ResolveOptions): void {
  const missing = unmet.filter(({ installedVersion }) => installedVersion === undefined);
  if (missing.length > 0 && !options.ignoreMissing) {
    const wanted = [...new Set(missing.map(({ requirement }) => `"${requirement}"`))];
    const names = [...new Set(missing.map(({ name }) => `"${name}"`))].join(', ');
    const excuse = options.mayBeMissing
      ? ` If the front end never needs it, add ignore = [${names}] under [tool.calmjs].`
      : '';
    const command = options.syncCommand ?? `pip install ${wanted.join(' ')}`;
    throw new CalmjsError(missing.map(describeUnmet).join('\n'), {
      hint: `Run ${command}, or pass --ignore-missing to go on without.${excuse}`,
    });
  }
  for (const requirement of unmet) options.log?.warn(describeUnmet(requirement));
}

/** Follows requirements such as `pkg[extra]>=1` through what is installed. */
export async function resolveGraph(
  environment: Environment,
  requirements: readonly string[],
  options: ResolveOptions = {},
): Promise<Graph> {
  const { log = silentLogger } = options;
  const nodes = new Map<Distribution, OpenNode>();
  const pending: { node: OpenNode; extra: string }[] = [];
  const unmet: UnmetRequirement[] = [];
  const excused = new Set(options.mayBeMissing?.map(normalizeName));
  const applies = ({ marker }: Requirement, extra: string): boolean =>
    !marker || evaluateMarker(marker, { ...environment.interpreter.markers, extra });

  function reach(requirement: Requirement, found: Distribution | undefined, neededBy?: OpenNode) {
    if (!found && excused.has(normalizeName(requirement.name))) return undefined;
    if (!found || !requirement.specifiers.every((clause) => satisfies(found.version, clause))) {
      const [text, chain] = [formatRequirement(requirement), chainTo(neededBy)];
      unmet.push({
        name: requirement.name,
        requirement: text,
        chain,
        installedVersion: found?.version,
      });
    }
    if (!found) return undefined;
    const node: OpenNode = nodes.get(found) ?? {
      distribution: found,
      neededBy,
      requires: [],
      extras: new Set(),
      followed: new Map(),
    };
    nodes.set(found, node);
    for (const extra of ['', ...requirement.extras.map(normalizeName)]) {
      if (node.extras.has(extra)) continue;
      node.extras.add(extra);
      pending.push({ node, extra });
      if (extra && !found.extras.map(normalizeName).includes(extra)) {
        log.warn(`${found.name} declares no extra named ${extra}`);
      }
    }
    return node;
  }

  // A Set keeps the first place of a repeated argument, and the later one has to count.
  const named = new Set<OpenNode>();
  let name = '';
  for (const requirement of requirements.map(parseArgument)) {
    if (!applies(requirement, '')) {
      log.warn(`${requirement.name} is skipped: its marker does not hold for this interpreter`);
      continue;
    }
    if (isStandIn(requirement.name)) {
      if (named.size === 0) name = requirement.name;
      continue;
    }
    const node = reach(requirement, await findNamed(environment, requirement.name));
    if (!node) continue;
    named.delete(node);
    named.add(node);
    name = node.distribution.name;
  }
  if (name === '' && requirements.length > 0) {
    throw new CalmjsError('no package is left to work on', { hint: 'Name one without a marker.' });
  }

  for (const { node, extra } of pending) {
    for (const requirement of node.distribution.requirements) {
      if (node.followed.has(requirement) || isStandIn(requirement.name)) continue;
      if (!blaming(node.distribution.name, () => applies(requirement, extra))) continue;
      const found = await environment.find(requirement.name);
      node.followed.set(requirement, reach(requirement, found, node));
    }
  }
  report(unmet, options);

  for (const node of nodes.values()) {
    const targets = node.distribution.requirements.flatMap((item) => node.followed.get(item) ?? []);
    node.requires = [...new Set(targets)].filter((target) => target !== node);
  }
  const ordered = overrideOrder([...named], (node) => node.requires);
  const distributions = ordered.map((node) => node.distribution);
  const lost = await findLostDeclarations(environment, distributions, log);
  const frontends = await locateFrontends(environment.interpreter, distributions);
  return { environment, nodes: ordered, named: [...named], name, unmet, lost, frontends };
}
