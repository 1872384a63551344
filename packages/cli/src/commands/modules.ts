import path from 'node:path';
import {
  exportName,
  isFolder,
  isScript,
  locateVendored,
  type Project,
  toPosix,
  vendoredDeclarations,
  winners,
} from '@calmjs/core/internal';
import { type Arguments, type Command, choice, UsageError, value } from '../command.js';
import { GRAPH_FLAGS, JSON_FLAG, WORKING_DIR_FLAG } from '../common-flags.js';
import { table } from '../format.js';
import { listSources } from '../list-sources.js';
import { graphFor, projectFor } from '../open.js';
import { readOperand } from '../read-operand.js';
import { REGISTRY_FLAG } from '../toolchain-flags.js';

interface Row {
  readonly name: string;
  readonly file: string;
  readonly owner: string;
  readonly registry: string;
  readonly shadows: readonly { readonly file: string; readonly owner: string }[];
}

async function listRows(project: Project, args: Arguments): Promise<Row[]> {
  const sources = (await listSources(project, args)).map(({ source, shadows }) => ({
    name: exportName(source),
    file: source.file,
    owner: source.owner,
    registry: source.registry,
    shadows: shadows.map(({ file, owner }) => ({ file, owner })),
  }));
  const extras = (['script', 'style'] as const).flatMap((family) =>
    winners(vendoredDeclarations(project.graph, family)).map((declaration): Row => {
      const { name, path: file, owner } = locateVendored(declaration, project.workingDir, true);
      return {
        name,
        file,
        owner,
        registry: family === 'script' ? 'extras_calmjs' : 'extras_calmjs_scss',
        shadows: [],
      };
    }),
  );
  // A registry's module takes its name from an extra, too.
  const rivalOf = (extra: Row) =>
    sources.find(
      ({ name, file }) =>
        name === extra.name && isScript(file) === (extra.registry === 'extras_calmjs'),
    );
  for (const extra of extras) {
    rivalOf(extra)?.shadows.push({ file: extra.file, owner: extra.owner });
  }
  return [...sources, ...extras.filter((extra) => !rivalOf(extra))];
}

function tsconfig(rows: readonly Row[], workingDir: string): object {
  const relative = (file: string): string => {
    const way = toPosix(path.relative(workingDir, file));
    return path.isAbsolute(way) || way.startsWith('../') ? way : `./${way}`;
  };
  const paths = rows.flatMap(({ name, file, registry }) => {
    if (registry === 'extras_calmjs' && isFolder(file)) {
      return [[`${name}/*`, [`${relative(file)}/*`]]];
    }
    return isScript(file) && !name.includes('!') ? [[name, [relative(file)]]] : [];
  });
  return { compilerOptions: { allowJs: true, paths: Object.fromEntries(paths) } };
}

function text(rows: readonly Row[]): string[] {
  return table(
    rows.flatMap(({ name, file, owner, shadows }) => [
      [name, owner, file],
      ...shadows.map((other) => ['  shadows', other.owner, other.file]),
    ]),
  );
}

export const modulesCommand: Command = {
  name: 'modules',
  description: 'List the names that sources can import, or those inside an artifact',
  operands: 'PACKAGE...',
  flags: {
    format: choice('Default: text', ['text', 'json', 'tsconfig']),
    ...JSON_FLAG,
    artifact: value('List this webpack or AMD artifact instead, without running it'),
    ...REGISTRY_FLAG,
    ...WORKING_DIR_FLAG,
    ...GRAPH_FLAGS,
  },
  examples: [
    ['calmjs modules example.app', 'Each name, owner and file'],
    [
      'calmjs modules --format tsconfig example.app > jsconfig.json',
      'Let an editor follow imports',
    ],
    ['calmjs modules --artifact example.app.js', 'What a built file holds'],
  ],
  async run(args, terminal) {
    const format = args.text('format') ?? (args.flag('json') ? 'json' : 'text');
    const artifact = args.text('artifact');
    if (artifact !== undefined) {
      if (args.positionals.length > 0 || format === 'tsconfig') {
        throw new UsageError('--artifact goes with neither packages nor --format tsconfig');
      }
      const { listArtifactModules } = await import('@calmjs/parse');
      const { code, file } = await readOperand(artifact);
      const names = listArtifactModules(code, { file });
      if (format === 'json') terminal.json(names);
      else terminal.lines(names);
      return true;
    }
    const project = await projectFor(await graphFor(args, terminal), args, terminal);
    const rows = await listRows(project, args);
    if (format === 'text') terminal.lines(text(rows));
    else terminal.json(format === 'json' ? rows : tsconfig(rows, project.workingDir));
    return true;
  },
};
