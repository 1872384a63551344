import path from 'node:path';
import { isFolder, toPosix } from '@calmjs/core/internal/files';
import { winners } from '@calmjs/core/internal/manifest';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import { exportName, locateVendored, vendoredDeclarations } from '@calmjs/core/internal/registry';
import { editorPaths, isScript, PythonFiles, STATIC_PREFIX } from '@calmjs/core/internal/resolve';
import {
  type Arguments,
  type Command,
  choice,
  toggle,
  UsageError,
  value,
} from '../arguments/command.js';
import { GRAPH_FLAGS, JSON_FLAG, WORKING_DIR_FLAG } from '../arguments/common-flags.js';
import { REGISTRY_FLAG } from '../arguments/toolchain-flags.js';
import { table } from '../output/format.js';
import { listSources } from '../steps/list-sources.js';
import { contextFor, graphFor, packagesOrProject } from '../steps/open.js';
import { readOperand } from '../steps/read-operand.js';

interface Row {
  readonly name: string;
  readonly file: string;
  readonly owner: string;
  readonly registry: string;
  readonly shadows: readonly { readonly file: string; readonly owner: string }[];
  /** Why the name cannot be imported. */
  readonly conflict?: string;
}

async function listRows(context: BuildContext, args: Arguments): Promise<Row[]> {
  const sources = (await listSources(context, args)).map(({ source, shadows }) => ({
    name: exportName(source),
    file: source.file,
    owner: source.owner,
    registry: source.registry,
    shadows: shadows.map(({ file, owner }) => ({ file, owner })),
  }));
  const extras = (['script', 'style'] as const).flatMap((family) =>
    winners(vendoredDeclarations(context.graph, family)).map((declaration): Row => {
      const { name, path: file, owner } = locateVendored(declaration, context.workingDir, true);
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

function staticRows(pythonFiles: PythonFiles): Row[] {
  return pythonFiles.list(STATIC_PREFIX).names.flatMap((name) => {
    const found = pythonFiles.find(name);
    const files = pythonFiles
      .rivalsFor(name)
      .map(({ file, distribution }) => ({ file, owner: distribution.name }));
    const [first, ...shadows] = files;
    const conflict = found && 'refusal' in found ? { conflict: found.refusal } : {};
    return first ? [{ name, ...first, registry: 'static', shadows, ...conflict }] : [];
  });
}

function tsconfig(rows: readonly Row[], { graph, workingDir }: BuildContext): object {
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
  // These cover a folder's index, and a name that is written with its extension.
  for (const { name, path: folder } of graph.frontends.filter((item) => item.name)) {
    paths.push([name, [relative(folder)]], [`${name}/*`, [`${relative(folder)}/*`]]);
  }
  for (const [pattern, targets] of editorPaths(new PythonFiles(graph)))
    paths.push([pattern, targets.map(relative)]);
  return { compilerOptions: { allowJs: true, paths: Object.fromEntries(paths) } };
}

function text(rows: readonly Row[]): string[] {
  return table(
    rows.flatMap(({ name, file, owner, shadows, conflict }) => [
      [name, owner, file],
      ...shadows.map((other) => [
        conflict ? '  conflicts with' : '  shadows',
        other.owner,
        other.file,
      ]),
    ]),
  );
}

export const modulesCommand: Command = {
  name: 'modules',
  description: 'List the names that sources can import, or those inside an artifact',
  operands: '[PACKAGE...]',
  flags: {
    format: choice('Default: text', ['text', 'json', 'tsconfig']),
    ...JSON_FLAG,
    static: toggle('List the files that @static/ names instead'),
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
    const context = await contextFor(
      await graphFor(args, terminal, { packages: packagesOrProject(args) }),
      args,
      terminal,
    );
    const listsStatic = args.flag('static') && format !== 'tsconfig';
    const rows = listsStatic
      ? staticRows(new PythonFiles(context.graph))
      : await listRows(context, args);
    if (format === 'text') terminal.lines(text(rows));
    else terminal.json(format === 'json' ? rows : tsconfig(rows, context));
    return true;
  },
};
