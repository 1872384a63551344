import { CalmjsError } from '../base/errors.js';
import { type Logger, silentLogger } from '../base/log.js';
import { chainTo, formatChain, type Graph, type GraphNode } from '../graph/graph.js';
import { postOrder } from '../graph/traversal.js';
import { type Declaration, groupDeclarations } from './declarations.js';
import { type FlattenOptions, manifestDeclarations, PACKAGE_SECTIONS } from './flatten.js';

export interface Conflict {
  readonly message: string;
  readonly fix: string;
}

const show = ({ value }: Declaration): string =>
  typeof value === 'string' ? value : JSON.stringify(value);
const owner = ({ node }: Declaration): string => node.distribution.name;

type DependsOn = (dependant: GraphNode, dependency: GraphNode) => boolean;

function dependencyLookup(): DependsOn {
  const below = new Map<GraphNode, Set<GraphNode>>();
  return (dependant, dependency) => {
    const reached = below.get(dependant) ?? new Set(postOrder([dependant], (n) => n.requires));
    below.set(dependant, reached);
    return reached.has(dependency);
  };
}

function describe(rivals: readonly Declaration[], chosen: Declaration, settler: string): Conflict {
  const sections = [...new Set(rivals.map(({ section }) => `"${section}"`))];
  const note = (rival: Declaration): string =>
    sections.length > 1 ? ` in ${rival.section}` : rival === chosen ? ' (chosen)' : '';
  const lines = rivals.map(
    (rival) => `  ${formatChain(chainTo(rival.node))} asks for ${show(rival)}${note(rival)}`,
  );
  const line = `${JSON.stringify(chosen.name)}: ${JSON.stringify(chosen.value ?? rivals.at(-1)?.value)}`;
  return {
    message: [`conflict over ${chosen.name}: no version suits all of these`, ...lines].join('\n'),
    fix: `To settle it, add ${line} to ${sections.join(' and ')} in ${settler}.`,
  };
}

/** Those that no dependant overrides. The overrides go to `log.info`. */
function standingIn(
  group: readonly Declaration[],
  dependsOn: DependsOn,
  log: Logger,
): Declaration[] {
  // From the end, so that only the few declarations that still stand are searched from.
  const standing: Declaration[] = [];
  for (const declaration of group.toReversed()) {
    const dependant = standing.find((later) => dependsOn(later.node, declaration.node));
    if (!dependant) standing.unshift(declaration);
    else if (show(dependant) !== show(declaration)) {
      const was = `${declaration.name} ${show(declaration)} of ${owner(declaration)}`;
      log.info(
        dependant.value === null
          ? `${owner(dependant)} removes ${was}`
          : `${owner(dependant)} overrides ${was} with ${show(dependant)}`,
      );
    }
  }
  return standing;
}

/** The names that are declared in more than one way. One node_modules serves all of its sections. */
function disputes(declarations: readonly Declaration[]): Declaration[][] {
  const scopeOf = ({ section }: Declaration): string =>
    PACKAGE_SECTIONS.includes(section) ? '' : section;
  return groupDeclarations(declarations, scopeOf).filter(
    (group) => new Set(group.map(show)).size > 1,
  );
}

/** Disagreements that no dependant settles. */
export async function findConflicts(
  graph: Graph,
  log: Logger,
  options: FlattenOptions = {},
): Promise<Conflict[]> {
  const disputed = disputes(manifestDeclarations(graph, options));
  if (disputed.length === 0) return [];
  const { haveCommonVersion } = await import('./ranges.js');
  const dependsOn = dependencyLookup();
  const keyword = (options.file ?? 'package.json').replace('.', '_');

  return disputed.flatMap((group) => {
    const standing = new Set(
      groupDeclarations(group).flatMap((inSection) => standingIn(inSection, dependsOn, log)),
    );
    const asking = group.filter((item) => standing.has(item) && item.value !== null);
    const rivals = standingIn(asking, dependsOn, silentLogger);
    const chosen = group.at(-1);
    if (!chosen || rivals.length < 2 || haveCommonVersion(rivals.map(show))) return [];
    const settler = graph.named.findLast((node) =>
      rivals.every((rival) => rival.node !== node && dependsOn(node, rival.node)),
    );
    const where = settler?.distribution.name ?? 'a package that depends on them all';
    return [describe(rivals, chosen, `the ${keyword} of ${where}`)];
  });
}

/** Warns of conflicts, or fails on them under `strict`. */
export async function reportConflicts(
  graph: Graph,
  log: Logger,
  options: FlattenOptions & { readonly strict?: boolean | undefined },
): Promise<void> {
  const texts = (await findConflicts(graph, log, options)).map(
    ({ message, fix }) => `${message}\n  ${fix}`,
  );
  if (options.strict && texts.length > 0) throw new CalmjsError(texts.join('\n'));
  for (const text of texts) log.warn(text);
}
