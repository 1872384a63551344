import { readFileSync } from 'node:fs';
import path from 'node:path';
import { VERSION } from '../base/version.js';
import { withDefaults } from '../build/pipeline.js';
import { hash } from '../files/hash.js';
import { compareText } from '../files/json.js';
import { listFolder } from '../files/paths.js';
import { distributionsOf } from '../graph/graph.js';
import { declaresSomething } from '../graph/project.js';
import { chooseAdvice } from '../plugin/advice.js';
import { type BuildContext, findToolchain } from '../plugin/context.js';
import type { Builder } from '../plugin/types.js';
import { exportName } from '../registry/types.js';
import type { Inventory } from '../resolve/types.js';

/** A short digest or a plain value for each input, keyed by `kind:name`. */
export type Fingerprint = ReadonlyMap<string, string>;

const shortDigest = (content: string | Buffer): string => hash('sha256', content).slice(0, 16);

export type FileDigests = (file: string | undefined) => string | undefined;

/** Reads each file once, however many artifacts it goes into. */
export function fileDigests(): FileDigests {
  const known = new Map<string, string | undefined>();
  return (file) => {
    if (file === undefined) return undefined;
    if (!known.has(file)) {
      try {
        known.set(file, shortDigest(readFileSync(file)));
      } catch {
        known.set(file, undefined);
      }
    }
    return known.get(file);
  };
}

/** A new `a.js` beside the `a.ts` or `a/index.ts` that was read would take over its imports. */
function namesakes(file: string): string[] {
  const stemOf = (name: string): string => name.replace(/^_|\.[^.]*$/g, '');
  const beside = (place: string): string[] =>
    listFolder(path.dirname(place))
      .map(({ name }) => name)
      .filter(
        (name) =>
          /\.([cm]?[jt]sx?|json|s?[ac]ss)$/.test(name) &&
          stemOf(name) === stemOf(path.basename(place)),
      );
  const isIndex = stemOf(path.basename(file)) === 'index';
  return [...beside(file), ...(isIndex ? beside(path.dirname(file)) : [])].sort();
}

/** The value of a `file:` input; undefined when the file is gone. */
export function fileInput(
  file: string,
  { paths }: Inventory,
  digestOf: FileDigests,
): string | undefined {
  const digest = digestOf(file);
  return digest && !paths.isInstalled(file)
    ? shortDigest([digest, ...namesakes(file)].join('/'))
    : digest;
}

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
  const inputs = new Map([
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
    const content = source.role === 'external' ? 'external' : digestOf(source.file);
    const rule = source.prefixed ? [] : (source.loaders ?? []);
    const extension = source.kind === 'resource' ? '' : path.extname(source.file);
    inputs.set(`source:${exportName(source)}${extension}`, [...rule, content].join('!'));
  }
  for (const { name, path: file, external } of inventory.vendored) {
    inputs.set(`extra:${name}`, external ? 'external' : inventory.paths.nameOf(file));
  }
  // Modules are evaluated in this order, and the manifest decides what counts as external.
  const order = inventory.sources.map(({ owner }) => owner);
  inputs.set('option:package order', shortDigest([...new Set(order)].join(' ')));
  inputs.set('option:npm packages', shortDigest(JSON.stringify([...inventory.npm])));
  return inputs;
}

export function digestOfAll(inputs: Fingerprint): string {
  return hash('sha256', JSON.stringify([...inputs].sort(([a], [b]) => compareText(a, b))));
}

const SHOWN_AS_VALUES = new Set(['tool', 'python']);

/** In words, how the inputs differ from those of the last build. */
export function describeChanges(before: Fingerprint, now: Fingerprint): string[] {
  const keys = [...new Set([...before.keys(), ...now.keys()])];
  return keys
    .filter((key) => before.get(key) !== now.get(key))
    .map((key) => {
      const [kind = ''] = key.split(':');
      const subject = key.replace(':', ' ');
      if (!before.has(key)) return `${subject} was added`;
      if (!now.has(key)) return `${subject} was removed`;
      if (kind === 'import') return `${subject} can now be resolved`;
      return SHOWN_AS_VALUES.has(kind)
        ? `${subject} changed from version ${before.get(key)} to ${now.get(key)}`
        : `${subject} changed`;
    });
}
