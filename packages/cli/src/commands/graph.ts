import type { Graph, GraphNode } from '@calmjs/core';
import { type Command, choice } from '../arguments/command.js';
import { GRAPH_FLAGS } from '../arguments/common-flags.js';
import { graphFor, packagesOrProject } from '../steps/open.js';

const label = ({ distribution: { name, version } }: GraphNode): string => `${name} ${version}`;
const nameOf = ({ distribution }: GraphNode): string => distribution.name;
const edgesOf = ({ nodes }: Graph) =>
  nodes.flatMap((from) => from.requires.map((to) => ({ from, to })));

const WIDEST_INDENT = 200;

function tree({ named }: Graph): string[] {
  const lines: string[] = [];
  const shown = new Set<GraphNode>();
  const pending = named.map((node) => ({ node, branch: '', indent: '' })).reverse();
  for (let item = pending.pop(); item; item = pending.pop()) {
    const { node, branch, indent } = item;
    const isRepeat = shown.has(node) && node.requires.length > 0;
    lines.push(`${branch}${label(node)}${isRepeat ? ' (shown above)' : ''}`);
    shown.add(node);
    for (const [index, child] of isRepeat ? [] : node.requires.toReversed().entries()) {
      const [fork, trunk] = index === 0 ? ['└── ', '    '] : ['├── ', '│   '];
      pending.push({
        node: child,
        branch: indent + fork,
        indent: (indent + trunk).slice(-WIDEST_INDENT),
      });
    }
  }
  return lines;
}

function json({ nodes, named, unmet }: Graph): string[] {
  const packages = nodes.map((node) => ({
    name: nameOf(node),
    version: node.distribution.version,
    requires: node.requires.map(nameOf),
  }));
  const missing = unmet
    .filter(({ installedVersion }) => installedVersion === undefined)
    .map(({ name, requirement, chain }) => ({ name, requirement, chain }));
  return [JSON.stringify({ named: named.map(nameOf), packages, missing }, null, 2)];
}

function dot(graph: Graph): string[] {
  const quote = (text: string): string => JSON.stringify(text);
  return [
    'digraph calmjs {',
    ...graph.nodes.map((node) => `  ${quote(nameOf(node))} [label=${quote(label(node))}];`),
    ...edgesOf(graph).map(({ from, to }) => `  ${quote(nameOf(from))} -> ${quote(nameOf(to))};`),
    '}',
  ];
}

function mermaid(graph: Graph): string[] {
  // Numbered ids, since a package may be called `end` or `graph`.
  const ids = new Map(graph.nodes.map((node, index) => [node, `n${index}`]));
  const escaped = (text: string): string =>
    text.replace(/[^\w .+!-]/gu, (char) => `#${char.codePointAt(0)};`);
  return [
    'graph TD',
    ...graph.nodes.map((node) => `  ${ids.get(node)}["${escaped(label(node))}"]`),
    ...edgesOf(graph).map(({ from, to }) => `  ${ids.get(from)} --> ${ids.get(to)}`),
  ];
}

const FORMATS: Readonly<Record<string, (graph: Graph) => string[]>> = { tree, json, dot, mermaid };

export const graphCommand: Command = {
  name: 'graph',
  description: 'Show the Python dependency graph',
  operands: '[PACKAGE...]',
  flags: { format: choice('Default: tree', Object.keys(FORMATS)), ...GRAPH_FLAGS },
  examples: [['calmjs graph --format dot example.app | dot -Tsvg', 'Draw it with Graphviz']],
  async run(args, terminal) {
    const format = FORMATS[args.text('format') ?? ''] ?? tree;
    terminal.lines(format(await graphFor(args, terminal, { packages: packagesOrProject(args) })));
    return true;
  },
};
