import path from 'node:path';
import { CalmjsError } from '../base/errors.js';
import { isJsonObject, type Json, lineOfValue, ownValue } from '../files/json.js';
import { readText } from '../files/text.js';
import type { GraphNode } from '../graph/graph.js';
import { blamingFile, readDeclaredJson } from '../python/distribution.js';
import { PEER_META } from './sections.js';

/** One line of a section that merges along the graph, such as `dependencies`. */
export interface Declaration {
  readonly node: GraphNode;
  /** Where it is written. */
  readonly file: string;
  /** Among the files of one node, a higher rank overrules a lower one. */
  readonly rank: number;
  readonly section: string;
  readonly name: string;
  /** `null` removes what an earlier package declared. */
  readonly value: Json;
}

/** Only npm's `overrides` nest. */
function isAllowed(section: string, value: Json): boolean {
  if (isJsonObject(value)) return section === 'overrides' || section === PEER_META;
  return value === null || (typeof value === 'string' && section !== PEER_META);
}

/** What a node declares in these sections of one file. */
export function declarationsIn(
  node: GraphNode,
  file: string,
  sections: readonly string[],
  rank = 0,
): Declaration[] {
  const content = readDeclaredJson(node.distribution, file) ?? {};
  const refuse = (problem: string, ...keys: string[]): never =>
    blamingFile(node.distribution, file, () => {
      throw new CalmjsError(`${file}:${lineOfValue(readText(file), keys)}: ${problem}`);
    });
  return sections.flatMap((section) => {
    const entries = ownValue(content, section) ?? {};
    if (!isJsonObject(entries)) return refuse(`expected "${section}" to be an object`, section);
    const expected = section === PEER_META ? 'an object' : 'a string';
    return Object.entries(entries).map(([name, value]) =>
      isAllowed(section, value)
        ? { node, file, rank, section, name, value }
        : refuse(`expected "${name}" in "${section}" to be ${expected} or null`, section, name),
    );
  });
}

/** What the nodes declare in these sections of a metadata file, in the order of the nodes. */
export function readDeclarations(
  nodes: readonly GraphNode[],
  fileName: string,
  sections: readonly string[],
): Declaration[] {
  return nodes.flatMap((node) =>
    declarationsIn(node, path.join(node.distribution.metadataPath, fileName), sections),
  );
}

/** The declarations of each name in each section; the last of a group wins. */
export function groupDeclarations(
  declarations: readonly Declaration[],
  scopeOf = ({ section }: Declaration): string => section,
): Declaration[][] {
  const groups = new Map<string, Declaration[]>();
  for (const declaration of declarations) {
    const key = `${scopeOf(declaration)}\0${declaration.name}`;
    if (!groups.get(key)?.push(declaration)) groups.set(key, [declaration]);
  }
  return [...groups.values()];
}

/** The declarations that stand after overrides and removals. */
export function winners(declarations: readonly Declaration[]): Declaration[] {
  return groupDeclarations(declarations)
    .flatMap((group) => group.slice(-1))
    .filter(({ value }) => value !== null);
}
