import path from 'node:path';
import { isUserError } from '../base/errors.js';
import { type BuildRequest, runOnce } from '../build/pipeline.js';
import { distributionsOf } from '../graph/graph.js';
import { type BuildContext, findToolchain } from '../plugin/context.js';
import type { ToolchainOptions } from '../plugin/types.js';
import { FRONTEND_GROUP } from '../python/frontends.js';
import { normalizeName } from '../python/names.js';
import type { Inventory } from '../resolve/types.js';
import type { Finding } from './finding.js';

export interface Rehearsal {
  readonly findings: readonly Finding[];
  /** What a build that succeeded has read. It has had the last word on their imports. */
  readonly approved: readonly string[];
}

/** Runs a build up to the point of publishing, and gives what it refuses or warns of. */
export async function rehearse(
  context: BuildContext,
  request: BuildRequest,
  check: string,
): Promise<Rehearsal> {
  const findings: Finding[] = [];
  const warn = (message: string): void =>
    void findings.push({
      level: 'warning',
      check,
      message,
      fix: `See calmjs ${request.toolchain} -v.`,
    });
  try {
    const log = { warn, info() {}, verbose: false };
    const { inputs } = await runOnce({ ...context, log }, request);
    return { findings, approved: inputs };
  } catch (error) {
    if (!isUserError(error)) throw error;
    const fix = error.hint ?? 'Correct the file that is named.';
    findings.push({ level: 'fault', check, message: error.message, fix });
    return { findings, approved: [] };
  }
}

export function rehearseToolchain(
  context: BuildContext,
  toolchain: string,
  check: string,
  options?: ToolchainOptions,
) {
  const { extension } = findToolchain(context, toolchain).toolchain;
  const target = path.join(context.workingDir, path.basename(context.graph.name + extension));
  return rehearse(context, { toolchain, options, target }, check);
}

const BUNDLERS = ['webpack', 'rjs'];

/**
 * Builds the scripts as `calmjs webpack` and `calmjs rjs` would. Packages say which they are
 * meant for by their artifacts, or by requiring the Python calmjs's toolchain. Where they do not,
 * webpack decides, and what only r.js refuses is a note.
 */
export async function checkScriptBuilds(
  context: BuildContext,
  { sources, vendored, packages, frontends }: Inventory,
  declared: ReadonlySet<string>,
): Promise<Rehearsal[]> {
  const { graph, extensions } = context;
  // Front-end folders alone make a site, which has checks of its own.
  const hasModules = sources.some(
    ({ registry, owner }) => registry !== FRONTEND_GROUP && packages.includes(owner),
  );
  const isSite = !!graph.projectRoot || frontends.some(({ owner }) => packages.includes(owner));
  if ((isSite && !hasModules) || sources.length + vendored.length === 0) return [];
  const required = distributionsOf(graph).flatMap(({ requirements }) =>
    requirements.map(({ name }) => normalizeName(name)),
  );
  const known = BUNDLERS.filter((name) =>
    extensions.toolchains.some(({ toolchain }) => toolchain.name === name),
  );
  const built = known.filter((name) => declared.has(name));
  const meant =
    built.length > 0 ? built : known.filter((name) => required.includes(`calmjs-${name}`));
  const rehearsals: Rehearsal[] = [];
  for (const name of (meant.length > 0 ? meant : known).filter((item) => !declared.has(item))) {
    const isAside = meant.length === 0 && name !== known[0];
    if (
      isAside &&
      rehearsals.some(({ findings }) => findings.some(({ level }) => level === 'fault'))
    )
      break;
    const { findings, approved } = await rehearseToolchain(context, name, 'build');
    const said = rehearsals.flatMap((item) => item.findings.map(({ message }) => message));
    const asNote = (finding: Finding): Finding => ({
      ...finding,
      level: 'note',
      message: `calmjs ${name} would ${finding.level === 'fault' ? 'refuse' : 'warn of'} this: ${finding.message}`,
    });
    const news = findings.filter(({ message }) => !said.includes(message));
    rehearsals.push({ findings: isAside ? news.map(asNote) : news, approved });
  }
  return rehearsals;
}
