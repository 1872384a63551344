import type { RsbuildPlugin } from '@rsbuild/core';
import { configPlugin } from '../plugin.js';
import type { Bundle } from './options.js';

/** The expression for a global such as `React` or `django.jQuery`. */
export const globalExpression = (name: string): string =>
  name.split('.').reduce((outer, part) => `${outer}[${JSON.stringify(part)}]`, 'globalThis');

/** The parameter by which the wrapper of a UMD script hands an external to the code. */
export const parameterFor = ({ externals }: Bundle, request: string): string =>
  `__calmjs_external_${[...externals.keys()].indexOf(request)}`;

/** Leaves the bundle's `externals` to the page, and adds each one that is imported to `used`. */
export function pluginExternals(bundle: Bundle, used: Set<string>): RsbuildPlugin {
  function externalFor({ request = '' }: { readonly request?: string }): string | undefined {
    const target = bundle.externals.get(request);
    if (target === undefined) return undefined;
    used.add(request);
    if (target === true) return `module-import ${request}`;
    return `var ${bundle.format === 'umd' ? parameterFor(bundle, request) : globalExpression(target)}`;
  }
  const externals = async (asked: { readonly request?: string }) => externalFor(asked);
  return configPlugin('externals', bundle.externals.size > 0 ? { output: { externals } } : {});
}
