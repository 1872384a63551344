import path from 'node:path';
import { type FlattenOptions, flattenManifest, type Graph } from '@calmjs/core';
import {
  dependenciesIn,
  manifestIn,
  NPM,
  type PackageManager,
  PNPM,
  prepareBowerInstall,
  preparePlainInstall,
  YARN,
} from '@calmjs/core/internal/managers';
import {
  formatManifest,
  isOwnManifest,
  manifestDeclarations,
  npmPackages,
  overrideFaults,
  refuseUnlistedSources,
  warnOrFail,
} from '@calmjs/core/internal/manifest';
import { workingDirectory } from '@calmjs/core/internal/plugin';
import { type Command, toggle, UsageError } from '../arguments/command.js';
import { GRAPH_FLAGS, WORKING_DIR_FLAG } from '../arguments/common-flags.js';
import { graphFor, packagesOrProject } from '../steps/open.js';
import { readExisting, writeManifest } from '../steps/write-manifest.js';

/** A line that the folder's package.json has already, as after `--init`, is the user's choice. */
function refuseNewSources(graph: Graph, options: FlattenOptions, cwd: string): void {
  const listed = new Map(dependenciesIn(readExisting(manifestIn(cwd), false) ?? {}));
  const lines = npmPackages(graph, options).filter(
    (line) => !isOwnManifest(graph, cwd, line) && listed.get(line.name) !== line.value,
  );
  refuseUnlistedSources(lines, cwd, manifestIn(cwd));
}

/** Without a manager, it is Bower's. */
function packageManagerCommand(manager: PackageManager | undefined): Command {
  const name = manager?.name ?? 'bower';
  const file = manager ? 'package.json' : 'bower.json';
  return {
    name,
    description: `Flatten ${file} along the Python dependencies, and install with ${name}`,
    operands: `[PACKAGE...] [-- ${name.toUpperCase()}-ARGUMENTS]`,
    passesOn: true,
    flags: {
      view: toggle(`Print ${file} (the default)`),
      init: toggle(`Write ${file}`),
      install: toggle(`Write ${file} and run ${name} install`),
      overwrite: toggle(`Replace a ${file} that differs`, 'w'),
      merge: toggle(`Keep the other keys and dependencies of ${file}`, 'm'),
      interactive: toggle('Show the difference and ask', 'i'),
      explicit: toggle('Leave out the dependencies of the named packages', 'E'),
      production: toggle('Install without devDependencies', 'P'),
      development: toggle('Install devDependencies whatever NODE_ENV says', 'D'),
      ...GRAPH_FLAGS,
      ...WORKING_DIR_FLAG,
    },
    examples: [
      [`calmjs ${name} example.app`, `Print the flattened ${file}`],
      [`calmjs ${name} --install -m example.app`, `Merge it into ./${file} and install`],
    ],
    async run(args, terminal) {
      const [production, development, installs] = ['production', 'development', 'install'].map(
        (flag) => args.flag(flag),
      );
      if (production && development) throw new UsageError('-P and -D exclude each other');
      if (args.passedOn.length > 0 && !installs) {
        throw new UsageError('arguments after -- need --install');
      }
      const options: FlattenOptions = {
        file,
        explicit: args.flag('explicit'),
        workingDir: args.text('working-dir') ?? '.',
      };
      const graph = await graphFor(args, terminal, {
        ...options,
        packages: packagesOrProject(args),
      });
      const manifest = flattenManifest(graph, options);
      const declarations = manifestDeclarations(graph, options);
      const faults = manager ? overrideFaults(manifest, declarations, manager) : [];
      warnOrFail(faults, terminal, args.flag('strict'));
      const writes = installs || args.flag('init');
      if (args.flag('view') || !writes) terminal.data(formatManifest(manifest));
      if (!writes) return true;

      const cwd = workingDirectory(args.text('working-dir'));
      const mode = production ? 'production' : development ? 'development' : undefined;
      const request = { cwd, mode, extraArguments: args.passedOn, log: terminal } as const;
      if (installs && manager) refuseNewSources(graph, options, cwd);
      const prepare = () =>
        manager ? preparePlainInstall(manager, request) : prepareBowerInstall(request);
      const install = installs ? await prepare() : undefined;
      await writeManifest(path.join(cwd, file), graph, options, args, terminal);
      await install?.();
      return true;
    },
  };
}

export const PACKAGE_MANAGER_COMMANDS = [NPM, YARN, PNPM, undefined].map(packageManagerCommand);
