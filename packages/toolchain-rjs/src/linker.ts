import { readFileSync } from 'node:fs';
import type { Build, Linker, Output, Source } from '@calmjs/core';
import { refuseCharacters, stageFile } from '@calmjs/core/internal/build';
import { isPlainUtf8 } from '@calmjs/core/internal/files';
import {
  describeUnresolved,
  isScript,
  readInput,
  unresolvedError,
} from '@calmjs/core/internal/resolve';
import { listImports } from '@calmjs/parse';
import { jsxPackageAmong } from '@calmjs/parse/internal';
import { type AmdModule, defineCode, eagerIds, isScriptModule } from './module.js';
import { createOptimizer, type Profile, profileFor } from './optimize.js';
import type { RjsOptions } from './options.js';
import { type Plan, planArtifact } from './plan.js';
import { type Rendered, render } from './render.js';
import { readScript, type Script } from './script.js';
import { joinMaps } from './source-map.js';
import { type Trace, traceImports } from './trace.js';

function checkImports(build: Build<RjsOptions>, trace: Trace, plan: Plan): void {
  const unresolved = trace.missing
    .filter(({ request }) => !plan.hosts.has(request))
    .map((item) => {
      const { importer: file, request } = item;
      const isOwnText =
        isScript(file) && trace.table.resolver.sourceAt(file)?.content === undefined;
      const imports = isOwnText ? listImports(readInput(build, file), { file }) : [];
      return { ...item, line: imports.find(({ specifier }) => specifier === request)?.line };
    });
  if (unresolved.length > 0 && !build.options.empty) throw unresolvedError(unresolved);
  for (const item of unresolved) {
    build.log.info(`${describeUnresolved(item)}; left to another artifact`);
  }
}

/** build.js repeats the build with r.js alone; config.js lets a page load the staged files. */
function stageConfiguration({ buildDir }: Build, trace: Trace, plan: Plan): Profile {
  const hosted = Object.fromEntries(plan.hosts);
  const empty = [...trace.table.external]
    .filter((id) => !plan.hosts.has(id))
    .map((id) => [id, 'empty:']);
  const profile = profileFor([...plan.order, ...trace.resources.throughPlugins], {
    ...hosted,
    ...Object.fromEntries(empty),
  });
  stageFile(buildDir, 'build.js', `(${JSON.stringify(profile, null, 4)})\n`);
  stageFile(
    buildDir,
    'config.js',
    `(function () {
    var config = { paths: JSON.parse(${JSON.stringify(JSON.stringify(hosted))}) };
    var script = typeof document === 'object' && document.currentScript;
    if (script && script.src) config.baseUrl = script.src.replace(/[^/]*$/, '');
    else if (typeof __dirname === 'string') config.baseUrl = __dirname;
    if (typeof requirejs === 'function') requirejs.config(config);
    if (typeof module === 'object') module.exports = config;
})();
`,
  );
  return profile;
}

/** The files are parsed already, so r.js gets just their dependencies to order them by. */
function outlinesOf({ table: { modules } }: Trace, { runInBuild }: Plan): Map<string, string> {
  const outline = (id: string): [string, string] => {
    const dependencies = eagerIds(modules.get(id)).filter((other) => modules.has(other));
    return [id, defineCode(id, dependencies, 'function () {}')];
  };
  return new Map([...modules.keys()].filter((id) => !runInBuild.has(id)).map(outline));
}

export function createLinker(): Linker<RjsOptions> {
  // Kept between the builds of a --watch, so that only what changed is parsed and written.
  const scripts = new Map<string, { text: string; script: Script }>();
  const files = new Map<string, { from: Script | string; key: string; rendered: Rendered }>();
  const optimize = createOptimizer();
  let staged: { trace: Trace; plan: Plan; profile: Profile } | undefined;

  function read(build: Build, file: string, source: Source | undefined): Script {
    const content = source?.kind === 'module' ? source.content : undefined;
    const name = content === undefined ? file : `${file} (generated)`;
    const text = content ?? readInput(build, file);
    const key = `${name}\0${source?.name}\0${jsxPackageAmong(build.npm)}`;
    const known = scripts.get(key);
    const script = known?.text === text ? known.script : readScript(text, name, build);
    scripts.set(key, { text, script });
    return script;
  }

  function stageModule(
    build: Build<RjsOptions>,
    module: AmdModule,
    cycle: readonly string[],
  ): void {
    const from = isScriptModule(module) ? module.script : module.code;
    const links = isScriptModule(module)
      ? [module.format, module.links.map(({ id, isEager }) => [id, isEager])]
      : [];
    const key = JSON.stringify([links, cycle.length > 1 && cycle, [...module.aliases]]);
    const known = files.get(module.id);
    if (known?.from === from && known.key === key) return;
    const rendered = render(module, cycle, {
      sourceMap: build.sourceMap,
      indent: !build.options.transpileNoIndent,
    });
    stageFile(build.buildDir, `${module.id}.js`, rendered.code);
    files.set(module.id, { from, key, rendered });
  }

  function stage(build: Build<RjsOptions>): void {
    refuseCharacters(build.buildDir, '?', 'r.js');
    const trace = traceImports(build, (file, source) => read(build, file, source));
    const plan = planArtifact(trace);
    checkImports(build, trace, plan);
    for (const module of trace.table.modules.values()) {
      stageModule(build, module, plan.cycles.get(module.id) ?? []);
    }
    for (const [name, file] of trace.resources.files) {
      if (name.startsWith('../') || trace.table.modules.has(name.replace(/\.js$/, ''))) continue;
      const bytes = readFileSync(file);
      stageFile(build.buildDir, name, isPlainUtf8(bytes) ? bytes : readInput(build, file, bytes));
    }
    staged = { trace, plan, profile: stageConfiguration(build, trace, plan) };
  }

  async function link(build: Build<RjsOptions>): Promise<Output> {
    if (!staged) throw new Error('link was called before stage');
    const { trace, plan, profile } = staged;
    const { code, order } = await optimize(build.buildDir, profile, outlinesOf(trace, plan));
    const parts = order.flatMap(
      (id) => (trace.table.modules.has(id) && files.get(id)?.rendered) || [],
    );
    const own = [...trace.table.modules.values()].flatMap(({ file }) => file ?? []);
    return {
      code,
      map: build.sourceMap ? joinMaps(code, parts) : undefined,
      bundled: [...own, ...trace.resources.files.values()],
    };
  }

  return { stage, link };
}
