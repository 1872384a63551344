import type { BuildOptions, Method, Toolchain, ToolchainOptions } from '@calmjs/core';
import { type Arguments, choice, type Flags, toggle, value } from './command.js';
import { GRAPH_FLAGS, WORKING_DIR_FLAG } from './common-flags.js';

const kebabCase = (name: string): string =>
  name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

const METHODS = ['all', 'explicit', 'none'];

/** `empty` is the r.js manual's word for `none`. */
const methodOf = (text: string | undefined): Method | undefined =>
  text === 'empty' ? 'none' : (text as Method | undefined);

export const ADVICE_FLAG: Flags = {
  'optional-advice': value('Switch on the advice of these packages, as pkg[extra]'),
};

export const REGISTRY_FLAG: Flags = {
  'source-registry': value('Use these registries (comma-separated)', 'source-registries'),
};

export function toolchainFlags({ family, extension, options = {} }: Toolchain): Flags {
  const own = Object.entries(options).map(
    ([name, { type, description, choices, short, default: preset }]) => {
      const alias = short ? [short] : [];
      const flag =
        type === 'boolean' ? toggle(description, ...alias) : value(description, ...alias);
      return [
        kebabCase(name),
        { ...flag, choices, ...(preset && { defaultDescription: String(preset) }) },
      ];
    },
  );
  const bundling = choice('Whose npm modules go in', [...METHODS, 'empty'], 'bundle-map-method');
  return {
    overwrite: toggle('Replace an existing target', 'w'),
    'export-target': value(
      `The file to write (default: the last package's name + ${extension})`,
      'export-filename',
    ),
    'source-map': toggle('Write a source map beside it'),
    ...Object.fromEntries(own),
    'sourcepath-method': choice('Whose sources go in', [...METHODS, 'empty'], 'source-map-method'),
    ...(family === 'script' && { 'bundlepath-method': bundling }),
    ...REGISTRY_FLAG,
    'source-registry-method': choice('Whose lists of registries count', METHODS),
    'build-dir': value('Stage the sources here, and keep them'),
    ...ADVICE_FLAG,
    ...WORKING_DIR_FLAG,
    ...GRAPH_FLAGS,
  };
}

export function buildOptions(toolchain: Toolchain, args: Arguments): BuildOptions {
  const options: ToolchainOptions = Object.fromEntries(
    Object.entries(toolchain.options ?? {}).map(([name, { type }]) => {
      const text = args.text(kebabCase(name));
      return [name, text !== undefined && type === 'boolean' ? text === 'true' : text];
    }),
  );
  return {
    toolchain: toolchain.name,
    options,
    exportTarget: args.text('export-target'),
    overwrite: args.flag('overwrite'),
    sourceMap: args.flag('source-map'),
    buildDir: args.text('build-dir'),
    sourceRegistries: args.list('source-registry'),
    sourceRegistryMethod: methodOf(args.text('source-registry-method')),
    sourcepathMethod: methodOf(args.text('sourcepath-method')),
    bundlepathMethod: methodOf(args.text('bundlepath-method')),
  };
}
