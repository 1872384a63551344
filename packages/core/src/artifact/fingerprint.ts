import path from 'node:path';
import { VERSION } from '../base/version.js';
import { withDefaults } from '../build/pipeline.js';
import { hash, sha256OfFile } from '../files/hash.js';
import { compareText } from '../files/json.js';
import { distributionsOf } from '../graph/graph.js';
import { declaresSomething } from '../graph/project.js';
import { chooseAdvice } from '../plugin/advice.js';
import { type BuildContext, findToolchain } from '../plugin/context.js';
import type { Builder } from '../plugin/types.js';
import { exportName } from '../registry/types.js';
import type { Inventory } from '../resolve/types.js';

/** A short digest or a plain value for each input, keyed by `kind:name`. */
export type Fingerprint = ReadonlyMap<string, string>;

const SHORT = 16;

export const shortDigest = (content: string | Buffer): string =>
  hash('sha256', content).slice(0, SHORT);

export type FileDigests = (file: string | undefined) => string | undefined;

/** Reads each file once, however many artifacts it goes into. */
export function fileDigests(): FileDigests {
  const known = new Map<string, string | undefined>();
  return (file) => {
    if (file === undefined) return undefined;
    if (!known.has(file)) {
      try {
        known.set(file, sha256OfFile(file).slice(0, SHORT));
      } catch {
        known.set(file, undefined);
      }
    }
    return known.get(file);
  };
}

/** Raised when a build comes to note more of what it depends on. */
export const INPUTS_VERSION = ['tool:record', '2'] as const;

const ORDER = 'option:module order';

/** The inputs that are known before anything is linked. */
export function declaredInputs(
  context: BuildContext,
  builder: Builder,
  inventory: Inventory,
  digestOf: FileDigests,
): Map<string, string> {
  const { toolchain } = findToolchain(context, builder.toolchain);
  const { claims, options: given, ...selection } = builder;
  const options = withDefaults(toolchain, given);
  const inputs = new Map<string, string>([
    INPUTS_VERSION,
    ['option:builder', claims],
    ['option:selection', JSON.stringify(selection)],
    ['tool:calmjs', VERSION],
  ]);
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined) inputs.set(`option:${name}`, String(value));
  }
  const tools = Object.entries(toolchain.helpers?.() ?? {});
  for (const [name, version] of [toolchain.engine(options, context.workingDir), ...tools]) {
    inputs.set(`tool:${name}`, version);
  }
  for (const [index, file] of context.extensions.files.entries()) {
    inputs.set(`plugin:${index + 1} (${path.basename(file)})`, digestOf(file) ?? '');
  }
  for (const [index, { from, extras }] of chooseAdvice(context, toolchain).entries()) {
    inputs.set(`advice:${index + 1} (${from.plugin.name})`, extras.join(','));
  }
  // A wheel is built with other versions of the rest than it is installed with, or without them.
  for (const { name, version } of distributionsOf(context.graph).filter(declaresSomething)) {
    inputs.set(`python:${name}`, version);
  }
  for (const source of inventory.sources) {
    const content = source.role === 'external' ? 'external' : (digestOf(source.file) ?? '');
    const rule = !source.prefixed && source.loaders?.length ? `${source.loaders.join('!')}!` : '';
    const extension = source.kind === 'resource' ? '' : path.extname(source.file);
    inputs.set(`source:${exportName(source)}${extension}`, rule + content);
  }
  for (const { name, path: file, external } of inventory.vendored) {
    inputs.set(`extra:${name}`, external ? 'external' : inventory.paths.nameOf(file));
  }
  for (const { name, entryPoints } of distributionsOf(context.graph)) {
    // Such a rule also holds for files that are no sources.
    const rules = entryPoints
      .filter(({ group }) => group.endsWith('.webpackloader'))
      .toSorted((a, b) => compareText(a.group, b.group))
      .map((entry) => `${entry.group} ${entry.name} ${entry.value.replace(/\s/g, '')}`);
    if (rules.length > 0) inputs.set(`option:loader rules of ${name}`, shortDigest(rules.join()));
  }
  // Modules are evaluated in this order, and the manifest decides what counts as external.
  const order = [
    inventory.sources.map(({ name, owner, role }) => `${name} ${owner} ${role}`),
    inventory.vendored.map(({ name, owner }) => `${name} ${owner}`),
    inventory.frontends.map(({ name, owner }) => `${name} ${owner}`),
  ];
  const npm = [...inventory.npm].sort(([a], [b]) => compareText(a, b));
  inputs.set(ORDER, shortDigest(JSON.stringify(order)));
  inputs.set('option:npm packages', shortDigest(JSON.stringify(npm)));
  return inputs;
}

export function digestOfAll(inputs: Fingerprint): string {
  const keys = [...inputs.keys()].sort();
  return hash('sha256', JSON.stringify(keys.map((key) => [key, inputs.get(key)])));
}

const SHOWN_AS_VALUES = new Set(['tool', 'python', 'files-of']);

function describeChange(
  key: string,
  before: string | undefined,
  now: string | undefined,
): string[] {
  const [kind = '', name = ''] = key.split(/:(.*)/s);
  const subject = `${kind.replace('files-of', 'python')} ${name}`;
  if (kind === 'absent') {
    const still = now?.split('/') ?? [];
    const added = before?.split('/').filter((item) => !still.includes(item)) ?? [];
    return added.map((item) => `${path.posix.join(name, item)} was added`);
  }
  if (before === undefined) return [`${subject} was added`];
  if (now === undefined) return [`${subject} was removed`];
  if (kind === 'import') return [`${subject} can now be resolved`];
  if (kind === 'package') return [`${subject} is now ${now}`];
  const versions = SHOWN_AS_VALUES.has(kind) ? ` from version ${before} to ${now}` : '';
  return [`${subject} changed${versions}`];
}

/** In words, how the inputs differ from those of the last build. */
export function describeChanges(before: Fingerprint, now: Fingerprint): string[] {
  if (!before.has(INPUTS_VERSION[0])) {
    return ['its record, from an earlier calmjs, does not say where its imports were looked for'];
  }
  const changed = [
    ...[...before.keys()].filter((key) => before.get(key) !== now.get(key)),
    ...[...now.keys()].filter((key) => !before.has(key)),
  ];
  // A new or removed module changes the order too, which says nothing more.
  return changed
    .filter((key) => key !== ORDER || changed.length === 1)
    .flatMap((key) => describeChange(key, before.get(key), now.get(key)));
}
