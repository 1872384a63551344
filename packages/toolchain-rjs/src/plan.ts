import { postOrder } from '@calmjs/core/internal/graph';
import { INTERNAL_PREFIX, literalText } from '@calmjs/parse/internal';
import type { Trace } from './follow.js';
import { type AmdModule, isScriptModule, isWrapped, type ScriptModule } from './module.js';
import { chooseRecords } from './records.js';
import { RUNTIME_CODE, RUNTIME_ID } from './runtime.js';

export interface Plan {
  /** The ids in the artifact, dependencies first. */
  readonly order: readonly string[];
  /** The modules that are defined unevaluated, each with those that it shares a cycle with. */
  readonly records: ReadonlyMap<string, readonly string[]>;
  /** The ids that r.js has to run: loader plugins and what they import. */
  readonly runInBuild: ReadonlySet<string>;
  /** Names that are defined inside another module's file, and that file's id. */
  readonly hosts: ReadonlyMap<string, string>;
}

export const recordId = (id: string): string => `${INTERNAL_PREFIX}record/${id}`;

/** The module that has all the records of a cycle loaded. */
export const groupId = ([first = '', second]: readonly string[]): string =>
  second === undefined ? recordId(first) : `${INTERNAL_PREFIX}records/${first}`;

/** Whether a wrapped module needs more than the loader's own `require`. */
export function needsOwnRequire(module: ScriptModule, records: Plan['records']): boolean {
  const { imports, requireValues } = module.script.analysis;
  return (
    module.format === 'esm' ||
    records.has(module.id) ||
    requireValues.length > 0 ||
    imports.some(({ kind, specifier }) => kind === 'commonjs' && specifier === undefined) ||
    module.links.some(({ id, timing }) => timing === 'later' && records.has(id))
  );
}

function namesInside(module: AmdModule): string[] {
  const isAmd = isScriptModule(module) && module.format === 'amd';
  const defined = isAmd
    ? module.script.analysis.defines.flatMap(({ id }) => literalText(id) ?? [])
    : [];
  return [...module.aliases, ...defined];
}

const asksLoader = ({ script }: ScriptModule): boolean =>
  script.analysis.freeNames.has('module') && /\bmodule\.(config|uri)\b/.test(script.code);

export function planArtifact({ table, resources: { plugins } }: Trace): Plan {
  const { modules, included, scripts } = table;
  const imported = (id: string): string[] => {
    const module = modules.get(id);
    return isScriptModule(module)
      ? module.links.map((link) => link.id).filter((to) => modules.has(to))
      : [];
  };
  const runInBuild = new Set(postOrder(plugins, imported));
  const pinned = new Set([...runInBuild, ...scripts.filter(asksLoader).map(({ id }) => id)]);
  const records = chooseRecords(modules, pinned);

  const usesRuntime = (module: ScriptModule): boolean =>
    (isWrapped(module) && needsOwnRequire(module, records)) ||
    module.script.analysis.imports.some(
      ({ kind, unfollowed }) => kind === 'dynamic' && !unfollowed,
    );
  const users = scripts.filter(usesRuntime);
  const runtime = users.length > 0 ? [table.addReady(RUNTIME_ID, undefined, RUNTIME_CODE)] : [];
  if (users.some(({ id }) => runInBuild.has(id))) runInBuild.add(RUNTIME_ID);

  const hosts = new Map<string, string>();
  for (const module of modules.values()) {
    const group = records.get(module.id);
    const plumbing = group ? [recordId(module.id)] : [];
    if (group?.[0] === module.id) plumbing.push(groupId(group));
    for (const name of [...namesInside(module), ...plumbing]) {
      if (!modules.has(name)) hosts.set(name, module.id);
    }
  }
  return { order: postOrder([...runtime, ...included], imported), records, hosts, runInBuild };
}
