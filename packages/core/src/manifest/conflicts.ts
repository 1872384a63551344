import { CalmjsError } from '../base/errors.js';
import type { Logger } from '../base/log.js';
import { chainTo, formatChain, type Graph } from '../graph/graph.js';
import type { Declaration } from './declarations.js';
import { type FlattenOptions, manifestDeclarations } from './flatten.js';
import { dependsOn } from './precedence.js';
import { commonRange, isRange } from './ranges.js';
import { PACKAGE_SECTIONS } from './sections.js';
import { type Settlement, settle } from './settle.js';

export interface Conflict {
  readonly message: string;
  readonly fix: string;
}

const show = ({ value }: Declaration): string =>
  typeof value === 'string' ? value : JSON.stringify(value);
const owner = ({ node }: Declaration): string => node.distribution.name;

/** Who asks, and in which of its files where it has several among the rivals. */
function asker(rival: Declaration, rivals: readonly Declaration[]): string {
  const hasSeveral = rivals.some(({ node, file }) => node === rival.node && file !== rival.file);
  return formatChain(chainTo(rival.node)) + (hasSeveral ? ` (${rival.file})` : '');
}

function whereToSettle(graph: Graph, rivals: readonly Declaration[], file: string): string {
  if (graph.projectRoot && file === 'package.json') return "the project's package.json";
  const settler = graph.named.findLast((node) =>
    rivals.every((rival) => rival.node !== node && dependsOn(node, rival.node)),
  );
  const name = settler?.distribution.name ?? 'a package that depends on them all';
  return `the ${file.replace('.', '_')} of ${name}`;
}

const heading = (name: string): string => `conflict over ${name}: no version suits all of these`;

function describe({ rivals, lines }: Settlement, where: string): Conflict[] {
  const isMixed = new Set(rivals.map(({ section }) => section)).size > 1;
  const asks = rivals.map((rival) => {
    const notes = `${isMixed ? ` in ${rival.section}` : ''}${rival === rivals.at(-1) ? ' (chosen)' : ''}`;
    return `  ${asker(rival, rivals)} asks for ${show(rival)}${notes}`;
  });
  return lines.slice(0, 1).map(({ name, value, section }) => ({
    message: [heading(name), ...asks].join('\n'),
    fix: `To settle it, add ${JSON.stringify(name)}: ${JSON.stringify(value)} to "${section}" in ${where}.`,
  }));
}

function describeOverride(beaten: Declaration, winner: Declaration): string {
  const was = `${beaten.name} ${show(beaten)} of ${owner(beaten)}`;
  return winner.value === null
    ? `${owner(winner)} removes ${was}`
    : `${owner(winner)} overrides ${was} with ${show(winner)}`;
}

/** Disagreements that no dependant settles. Those that one does go to `log.info`. */
export function findConflicts(graph: Graph, log: Logger, options: FlattenOptions = {}): Conflict[] {
  return settle(manifestDeclarations(graph, options)).flatMap((settlement) => {
    for (const [beaten, winner] of settlement.beatenBy) {
      if (show(beaten) !== show(winner)) log.info(describeOverride(beaten, winner));
    }
    if (!settlement.isConflict) return [];
    const where = whereToSettle(graph, settlement.rivals, options.file ?? 'package.json');
    return describe(settlement, where);
  });
}

/**
 * The npm packages over which Python packages disagree, and for which the project has no line.
 * A page has one copy of each, so here it does not help that one of them depends on the other.
 */
export function siteConflicts(graph: Graph, root: string): Map<string, string> {
  const conflicts = new Map<string, string>();
  for (const settlement of settle(manifestDeclarations(graph, { workingDir: root }))) {
    const { asking, rivals, isConflict, lines } = settlement;
    const [line] = lines;
    if (!line || !PACKAGE_SECTIONS.includes(line.section)) continue;
    if (!isConflict && rivals.some(({ node }) => graph.named.includes(node))) continue;
    const needing = asking.filter(
      (item) => item.section !== 'devDependencies' && isRange(show(item)),
    );
    const isOverruled = needing.length > 1 && commonRange(needing.map(show)) === undefined;
    if (!isConflict && !isOverruled) continue;
    const shown = isConflict ? rivals : needing;
    const asks = shown.map((rival) => `  ${asker(rival, shown)} asks for ${show(rival)}`);
    conflicts.set(line.name, [heading(line.name), ...asks].join('\n'));
  }
  return conflicts;
}

/** Warns of each, or fails on them all under `strict`. */
export function warnOrFail(conflicts: readonly Conflict[], log: Logger, strict = false): void {
  const texts = conflicts.map(({ message, fix }) => `${message}\n  ${fix}`);
  if (strict && texts.length > 0) throw new CalmjsError(texts.join('\n'));
  for (const text of texts) log.warn(text);
}

export function reportConflicts(
  graph: Graph,
  log: Logger,
  options: FlattenOptions & { readonly strict?: boolean | undefined },
): void {
  warnOrFail(findConflicts(graph, log, options), log, options.strict);
}
