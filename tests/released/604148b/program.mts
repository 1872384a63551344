import {
  type Advice,
  type BuildResult,
  build,
  CalmjsError,
  flattenManifest,
  type Linker,
  type Logger,
  type Output,
  openEnvironment,
  type Plugin,
  type Registry,
  resolveGraph,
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
  afterCollect: ({ readText }, sources) =>
    sources.map((source) =>
      source.kind === 'resource'
        ? {
            ...source,
            kind: 'module',
            content: `module.exports = '${readText(source.file).toUpperCase()}';`,
          }
        : source,
    ),
  afterLink: ({ toolchain }, { code }): Output => ({
    code: `${code}\nvar advised = '${toolchain}';`,
  }),
};

const names: Linker<{ joinWith: string }> = {
  link: ({ sources, options }) => ({
    code: sources
      .map(({ name }) => name)
      .sort()
      .join(options.joinWith),
    bundled: [],
    consulted: [],
    absent: [],
  }),
};

const plugin: Plugin = {
  name: 'released',
  setup(api) {
    api.addRegistry(texts);
    api.addAdvice(shout);
    api.addBuilder({ claims: 'app.build:names', toolchain: 'names', sourcepathMethod: 'all' });
    api.addToolchain({
      name: 'names',
      description: 'List the names',
      family: 'script',
      extension: '.txt',
      options: { joinWith: { type: 'string', default: ',', description: 'Between them' } },
      engine: () => ['names', '1'],
      start: () => names,
    });
  },
};

const log: Logger = { warn() {}, info() {}, verbose: false };
const environment = await openEnvironment({});
const graph = await resolveGraph(environment, ['app'], { ignoreMissing: false, log });
const common = { plugins: [plugin, webpack], log };
const { size }: BuildResult = await build(graph, {
  ...common,
  toolchain: 'names',
  options: { joinWith: '+' },
});
await build(graph, { ...common, toolchain: 'webpack', exportTarget: 'app.js', sourceMap: false });
const refusal = await build(graph, { ...common, toolchain: 'names', overwrite: false }).catch(
  (error) => error instanceof CalmjsError && error.code,
);
const imports = listImports("require('a')").map(({ specifier }) => specifier);
console.log(
  JSON.stringify({ dependencies: flattenManifest(graph).dependencies, size, refusal, imports }),
);
environment.close();
