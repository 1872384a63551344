import { CalmjsError, type Graph, type Source } from '@calmjs/core';
import { isUserError, nearestName } from '@calmjs/core/internal/base';
import { chainTo, formatChain } from '@calmjs/core/internal/graph';
import {
  type Declaration,
  groupDeclarations,
  manifestDeclarations,
  settle,
} from '@calmjs/core/internal/manifest';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import { exportName, vendoredDeclarations } from '@calmjs/core/internal/registry';
import {
  asScript,
  asStylesheet,
  findPythonFile,
  hasPythonPrefix,
  PythonFiles,
} from '@calmjs/core/internal/resolve';
import type { ImportChain } from '@calmjs/toolchain-site/analyze';
import { type Command, UsageError } from '../arguments/command.js';
import { GRAPH_FLAGS, JSON_FLAG, WORKING_DIR_FLAG } from '../arguments/common-flags.js';
import { REGISTRY_FLAG } from '../arguments/toolchain-flags.js';
import { describeChain } from '../output/analysis.js';
import { table } from '../output/format.js';
import type { Terminal } from '../output/terminal.js';
import { listSources } from '../steps/list-sources.js';
import { contextFor, graphFor, packagesOrProject } from '../steps/open.js';

interface Claim {
  readonly package: string;
  /** A range, a path, or null for a removal. */
  readonly value: string | null;
  readonly chain: readonly string[];
  readonly wins: boolean;
}

/** Everything that is said of one name in one place. Several claims win where one value suits them all. */
interface Account {
  readonly name: string;
  readonly where: string;
  readonly claims: readonly Claim[];
  /** The range that suits all the winners, when none of them spells it. */
  readonly combined?: string;
  /** Why no claim wins. */
  readonly conflict?: string;
  /** In the account of a site, which has no claims. */
  readonly imports?: readonly ImportChain[];
}

function declaredAccounts(file: string, declarations: readonly Declaration[]): Account[] {
  const settled = file.endsWith('.json') ? settle(declarations) : undefined;
  const standing =
    settled?.flatMap(({ rivals, isConflict }) => (isConflict ? rivals.slice(-1) : rivals)) ?? [];
  const wins = (item: Declaration, group: readonly Declaration[]): boolean =>
    settled && item.value !== null ? standing.includes(item) : item === group.at(-1);
  const combined = (group: readonly Declaration[]) => {
    const settlement = settled?.find(({ rivals }) => rivals.some((item) => group.includes(item)));
    const value = settlement?.lines[0]?.value;
    const isNew = typeof value === 'string' && !declarations.some((item) => item.value === value);
    return isNew ? { combined: value } : {};
  };
  return groupDeclarations(declarations).map((group) => ({
    name: group[0]?.name ?? '',
    where: `${group[0]?.section} of ${file}`,
    claims: group.map((item) => ({
      package: item.node.distribution.name,
      value:
        typeof item.value === 'string' || item.value === null
          ? item.value
          : JSON.stringify(item.value),
      chain: chainTo(item.node),
      wins: wins(item, group),
    })),
    ...combined(group),
  }));
}

const chainOf = (graph: Graph, owner: string): string[] =>
  chainTo(graph.nodes.find(({ distribution }) => distribution.name === owner));

/** For `@static/…` and `@py/…`. Where packages have different files, none wins. */
function fileAccounts(graph: Graph, request: string): Account[] {
  const pythonFiles = new PythonFiles(graph);
  const spellings = (name: string) => [...asScript(name), ...asStylesheet(false)(name)];
  const found = findPythonFile({ pythonFiles }, request, spellings);
  const rivals =
    spellings(request)
      .flat()
      .map((name) => pythonFiles.rivalsFor(name))
      .find((files) => files.length > 0) ?? [];
  const [first] = rivals;
  if (found && 'refusal' in found && rivals.length < 2) {
    throw new CalmjsError(`${request} cannot be imported`, { hint: found.refusal });
  }
  if (!found || !first) return [];
  const claims = rivals.map(({ file, distribution: { name } }) => ({
    package: name,
    value: file,
    chain: chainOf(graph, name),
    wins: 'file' in found && found.file === file,
  }));
  const where = request.startsWith('@static/') ? 'the static folders' : 'the Python packages';
  return [
    { name: first.name, where, claims, ...('refusal' in found && { conflict: found.refusal }) },
  ];
}

function sourceAccount(graph: Graph, source: Source, shadowed: readonly Source[]): Account {
  return {
    name: exportName(source),
    where: `the registry ${source.registry}`,
    claims: [...shadowed, source].map((item) => ({
      package: item.owner,
      value: item.file,
      chain: chainOf(graph, item.owner),
      wins: item === source,
    })),
  };
}

/** Undefined when there is no site, or it cannot be compiled now. The declarations still answer. */
async function findImports(context: BuildContext, name: string, terminal: Terminal) {
  const { chainsTo, isSite } = await import('@calmjs/toolchain-site/analyze');
  if (!isSite(context.graph)) return undefined;
  try {
    return await terminal.during('following the imports', () => chainsTo(context, name));
  } catch (error) {
    if (!isUserError(error)) throw error;
    terminal.warn(`the imports of the site cannot be followed: ${error.message}`);
    return undefined;
  }
}

function describe({ name, where, claims, combined, conflict, imports }: Account): string[] {
  if (imports) return imports.flatMap(describeChain);
  const rows = claims.map((claim) => [
    `  ${claim.package}`,
    claim.value ?? '(removes it)',
    claim.wins ? 'wins' : conflict ? 'conflicts' : 'overridden',
    claim.chain.length > 1 ? `via ${formatChain(claim.chain)}` : '',
  ]);
  const note = combined ? `together: ${combined}` : conflict;
  return [`${name}, in ${where}`, ...table(rows), ...(note ? [`  ${note}`] : [])];
}

export const whyCommand: Command = {
  name: 'why',
  description: 'Say who declared an npm package or a module name, and which imports lead to it',
  operands: 'NAME [PACKAGE...]',
  flags: { ...JSON_FLAG, ...REGISTRY_FLAG, ...WORKING_DIR_FLAG, ...GRAPH_FLAGS },
  examples: [
    ['calmjs why dayjs example.app', 'Which range is installed, and who else asked'],
    ['calmjs why moment', 'In a site, also the chain of imports from each entry'],
  ],
  async run(args, terminal) {
    const [name] = args.positionals;
    if (name === undefined) {
      throw new UsageError('name an npm package or a module');
    }
    const graph = await graphFor(args, terminal, { packages: packagesOrProject(args, 1) });
    const context = await contextFor(graph, args, terminal);
    const sources = await listSources(context, args);
    const declarations = {
      'package.json': manifestDeclarations(graph),
      'bower.json': manifestDeclarations(graph, { file: 'bower.json' }),
      extras_calmjs: vendoredDeclarations(graph, 'script'),
      extras_calmjs_scss: vendoredDeclarations(graph, 'style'),
    };
    const isMeant = (source: Source): boolean =>
      [exportName(source), source.name, source.name.replace(/\/_(?=[^/]*$)/, '/')].some((known) =>
        [name, `${name}/index`].includes(known),
      );
    const accounts = [
      ...Object.entries(declarations).flatMap(([file, all]) =>
        declaredAccounts(
          file,
          all.filter((item) => item.name === name),
        ),
      ),
      ...sources
        .filter(({ source }) => isMeant(source))
        .map(({ source, shadows }) => sourceAccount(graph, source, shadows)),
    ];
    if (accounts.length === 0 && hasPythonPrefix(name)) accounts.push(...fileAccounts(graph, name));
    const imports = await findImports(context, name, terminal);
    if (imports?.length) accounts.push({ name, where: 'the site', claims: [], imports });
    if (accounts.length === 0) {
      const known = [...Object.values(declarations).flat(), ...sources.map(({ source }) => source)];
      const files = hasPythonPrefix(name) ? new PythonFiles(graph).list('@static/').names : [];
      const near = nearestName(name, [...known.map((item) => item.name), ...files]);
      throw new CalmjsError(
        `no package in the graph of ${graph.name} declares or exports ${name}${imports ? ', and no entry imports it' : ''}`,
        {
          hint: near
            ? `Did you mean ${near}?`
            : hasPythonPrefix(name)
              ? 'calmjs modules --static lists the static files.'
              : 'If another npm package needs it, npm explain says which.',
        },
      );
    }
    if (args.flag('json')) terminal.json(accounts);
    else {
      const unused = imports?.length === 0 ? ['No entry of the site imports it.'] : [];
      terminal.lines([...accounts.flatMap(describe), ...unused]);
    }
    return true;
  },
};
