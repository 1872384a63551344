// The public API. What is exported here stays, so add to it with care.
export { CalmjsError } from './base/errors.js';
export type { Logger } from './base/log.js';
export { type BuildOptions, build } from './build/build.js';
export type { BuildResult } from './build/pipeline.js';
export type { Json, JsonObject } from './files/json.js';
export type { Graph, GraphNode, Method } from './graph/graph.js';
export { type ResolveOptions, resolveGraph } from './graph/resolve-graph.js';
export { type FlattenOptions, flattenManifest } from './manifest/flatten.js';
export type { Compiled, Language, LanguageContext, LanguageFile } from './plugin/language.js';
export type {
  Advice,
  AdviceContext,
  Build,
  Builder,
  Linker,
  OptionSpec,
  Output,
  OutputFile,
  Plugin,
  PluginApi,
  PrepareContext,
  SourceMap,
  Toolchain,
  ToolchainOptions,
} from './plugin/types.js';
export type { Distribution } from './python/distribution.js';
export { type Environment, openEnvironment } from './python/environment.js';
export type { Interpreter, InterpreterOptions } from './python/interpreter.js';
export type { ExportedFolder, Registry, Source } from './registry/types.js';
export type { Vendored } from './registry/vendored.js';
export type { Resolution, Resolver } from './resolve/types.js';
