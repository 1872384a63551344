import { readFileSync } from 'node:fs';
import type { Build, Linker, Output, Source } from '@calmjs/core';
import { refuseCharacters, stageFile } from '@calmjs/core/internal/build';
import { isPlainUtf8 } from '@calmjs/core/internal/files';
import { describeUnresolved, readInput, unresolvedError } from '@calmjs/core/internal/resolve';
import {
  fitsEdition,
  jsxPackageAmong,
  requireStackFor,
  transpile,
  withStackAsNeeded,
} from '@calmjs/parse/internal';
import type { Trace } from './follow.js';
import { type AmdModule, defineCode, isScriptModule, neededIds } from './module.js';
import {
  buildScript,
  createOptimizer,
  type Outlines,
  type Profile,
  profileFor,
} from './optimize.js';
import type { RjsOptions } from './options.js';
import { type Plan, planArtifact } from './plan.js';
import { type Rendered, renderReady, renderScript } from './render.js';
import { readScript, type Script } from './script.js';
import { joinMaps } from './source-map.js';
import { traceImports } from './trace.js';
import { createWirer } from './wiring.js';

function checkImports(build: Build<RjsOptions>, { missing }: Trace, plan: Plan): void {
  const unresolved = missing.filter(({ request }) => !plan.hosts.has(request));
  if (unresolved.length > 0 && !build.options.empty) throw unresolvedError(unresolved);
  for (const item of unresolved) {
    build.log.info(`${describeUnresolved(item)}; left to another artifact`);
  }
}

/** build.js repeats the build with r.js alone; config.js lets a page load the staged files. */
function stageConfiguration(
  { buildDir }: Build,
  trace: Trace,
  plan: Plan,
  outlines: Outlines,
): Profile {
  const hosted = Object.fromEntries(plan.hosts);
  const empty = [...trace.table.external]
    .filter((id) => !plan.hosts.has(id))
    .map((id) => [id, 'empty:']);
  const profile = profileFor([...plan.order, ...trace.resources.throughPlugins], {
    ...hosted,
    ...Object.fromEntries(empty),
  });
  stageFile(buildDir, 'build.js', buildScript(profile, outlines));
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

/**
 * What r.js reads in place of each file. They are parsed already, so it gets just the dependencies
 * to order them by. What it has to run, it gets in the newest edition that its parser reads.
 */
function outlinesOf({ table: { modules } }: Trace, plan: Plan, codeOf: (id: string) => string) {
  const outlines = new Map<string, string>();
  const position = new Map(plan.order.map((id, index) => [id, index]));
  for (const [index, id] of plan.order.entries()) {
    const [code, name] = [codeOf(id), `${modules.get(id)?.file ?? id} (wrapped)`];
    if (!plan.runInBuild.has(id)) {
      // Without the edges that close a cycle: r.js would take very long to break each one.
      const earlier = neededIds(modules.get(id)).filter(
        (to) => (position.get(to) ?? index) < index,
      );
      outlines.set(id, defineCode(id, earlier, 'function () {}'));
    } else if (!fitsEdition(code, name, 2017)) {
      outlines.set(id, transpile(code, name, { sourceMap: false, edition: 2017 }).code);
    }
  }
  return outlines;
}

export function createLinker(): Linker<RjsOptions> {
  // Kept between the builds of a --watch, so that only what changed is parsed and written.
  const scripts = new Map<string, { text: string; script: Script }>();
  const files = new Map<string, { from: Script | string; key: string; rendered: Rendered }>();
  const optimize = createOptimizer();
  let staged: { trace: Trace; profile: Profile; outlines: Outlines } | undefined;

  function read(build: Build, file: string, source: Source | undefined): Script {
    const content = source?.kind === 'module' ? source.content : undefined;
    const name = content === undefined ? file : `${file} (generated)`;
    const text = content ?? readInput(build, file);
    const key = `${name}\0${source?.name}\0${jsxPackageAmong(build.npm)}`;
    const known = scripts.get(key);
    if (known?.text !== text) requireStackFor(text, name);
    const script = known?.text === text ? known.script : readScript(text, name, build);
    scripts.set(key, { text, script });
    return script;
  }

  function stageModule(
    build: Build<RjsOptions>,
    module: AmdModule,
    wire: ReturnType<typeof createWirer>,
  ): void {
    const settings = { sourceMap: build.sourceMap, indent: !build.options.transpileNoIndent };
    const stageAs = (from: Script | string, inputs: unknown[], render: () => Rendered): void => {
      const key = JSON.stringify([inputs, [...module.aliases]]);
      const known = files.get(module.id);
      if (known?.from === from && known.key === key) return;
      const rendered = render();
      stageFile(build.buildDir, `${module.id}.js`, rendered.code);
      files.set(module.id, { from, key, rendered });
    };
    if (isScriptModule(module)) {
      const { script, format, links, urls } = module;
      const wiring = wire(module);
      const linked = links.map(({ specifier, timing }) => [specifier, timing]);
      const inputs = [format, linked, [...urls], wiring];
      stageAs(script, inputs, () => renderScript(module, wiring, settings));
    } else stageAs(module.code, [], () => renderReady(module));
  }

  async function stage(build: Build<RjsOptions>): Promise<void> {
    refuseCharacters(build.buildDir, '?', 'r.js');
    const trace = traceImports(build, (file, source) => read(build, file, source));
    const plan = planArtifact(trace);
    checkImports(build, trace, plan);
    await trace.resources.compileStylesheets();
    const wire = createWirer(trace.table, plan);
    for (const module of trace.table.modules.values()) stageModule(build, module, wire);
    for (const [name, file] of trace.resources.files) {
      if (name.startsWith('../') || trace.table.modules.has(name.replace(/\.js$/, ''))) continue;
      const bytes = readFileSync(file);
      stageFile(build.buildDir, name, isPlainUtf8(bytes) ? bytes : readInput(build, file, bytes));
    }
    const outlines = outlinesOf(trace, plan, (id) => files.get(id)?.rendered.code ?? '');
    staged = { trace, outlines, profile: stageConfiguration(build, trace, plan, outlines) };
  }

  async function link(build: Build<RjsOptions>): Promise<Output> {
    if (!staged) throw new Error('link was called before stage');
    const { trace, profile, outlines } = staged;
    const { code, order } = await optimize(build.buildDir, profile, outlines);
    const parts = order.flatMap(
      (id) => (trace.table.modules.has(id) && files.get(id)?.rendered) || [],
    );
    const own = [...trace.table.modules.values()].flatMap(({ file }) => file ?? []);
    return {
      code,
      map: build.sourceMap ? joinMaps(code, parts) : undefined,
      bundled: [...own, ...trace.resources.files.values(), ...trace.resources.embedded],
      probed: [...trace.table.types.probed, ...trace.probed],
      listed: [...trace.listed],
    };
  }

  return { stage: (build) => withStackAsNeeded(() => stage(build)), link };
}
