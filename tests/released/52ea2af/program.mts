// Leans on what toolchains have here: prepare, collectsLike, the resolver and further files.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import {
  type Advice,
  type Build,
  type Builder,
  build,
  CalmjsError,
  type Distribution,
  type Environment,
  flattenManifest,
  type Graph,
  type Logger,
  type Output,
  type OutputFile,
  openEnvironment,
  type Plugin,
  type PluginApi,
  type PrepareContext,
  type Registry,
  type Resolution,
  resolveGraph,
  type Source,
  type Toolchain,
  webpack,
} from 'calmjs';
import { listImports } from 'calmjs/parse';

const texts: Registry = {
  name: 'app.texts',
  kind: 'resource',
  list: ({ module, files }) =>
    files
      .filter((file) => file.endsWith('.txt'))
      .map((file) => ({ name: `${module}/${file}`, file })),
};

const shout: Advice = {
  toolchains: ['webpack'],
  afterCollect: ({ readText }, sources): Source[] =>
    sources.map((source) =>
      source.kind === 'resource'
        ? {
            ...source,
            kind: 'module',
            content: `module.exports = '${readText(source.file).toUpperCase()}';`,
          }
        : source,
    ),
  afterLink: ({ toolchain }, { code }) => ({ code: `${code}\nvar advised = '${toolchain}';` }),
};

type Options = { joinWith: string };

/** Names the modules, and writes the text of `app/a` beside that. */
function link({ sources, options, resolver, readText }: Build<Options>): Output {
  const modules = sources.filter(({ kind }) => kind === 'module');
  const found: Resolution = resolver.resolve('app/a', modules[0].file, 'require');
  if (found.kind !== 'file') throw new CalmjsError(`app/a is ${found.kind}`, { hint: 'Add it.' });
  const copy: OutputFile = { name: 'parts/a.txt', content: readText(found.file) };
  const names = modules.map(({ name }) => name).sort();
  return { code: names.join(options.joinWith), files: [copy], probed: [], listed: [] };
}

const names: Toolchain<Options> = {
  name: 'names',
  description: 'List the names',
  family: 'script',
  extension: '.txt',
  collectsLike: 'webpack',
  options: { joinWith: { type: 'string', default: ',', description: 'Between them' } },
  engine: () => ['names', '1'],
  helpers: () => ({ joiner: '1' }),
  prepare: ({ workingDir }: PrepareContext) => ({ workingDir }),
  start: async () => ({ link, close() {} }),
};

const builder: Builder = {
  claims: 'app.build:names',
  toolchain: 'names',
  options: { joinWith: ' ' },
};

const plugin: Plugin = {
  name: 'released',
  async setup(api: PluginApi) {
    api.addRegistry(texts);
    api.addAdvice(shout);
    api.addBuilder(builder);
    api.addToolchain(names);
  },
};

const log: Logger = { warn() {}, info() {}, verbose: false };
const environment: Environment = await openEnvironment({ python: process.env.VIRTUAL_ENV });
const graph: Graph = await resolveGraph(environment, ['app'], { log });
const [{ name }]: Distribution[] = graph.nodes.map((node) => node.distribution);
const common = { plugins: [plugin, webpack], log };

const { size, target } = await build(graph, {
  ...common,
  toolchain: 'names',
  options: { joinWith: '+' },
});
await build(graph, {
  ...common,
  toolchain: 'webpack',
  exportTarget: `${name}.js`,
  options: { engine: 'rspack' },
});
const refusal = await build(graph, { ...common, toolchain: 'names' }).catch(
  (error) => error instanceof CalmjsError && error.code,
);
const copied = readFileSync(path.join(path.dirname(target), 'parts/a.txt'), 'utf8');
const imports = listImports(copied.replace('1', "require('a')")).map(({ specifier }) => specifier);
console.log(
  JSON.stringify({ dependencies: flattenManifest(graph).dependencies, size, refusal, imports }),
);
environment.close();
