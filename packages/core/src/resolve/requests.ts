import { SCRIPT_EXTENSIONS } from '../registry/built-in.js';
import type { ImportStyle } from './types.js';

export const isRelative = (request: string): boolean => /^\.\.?(\/|$)/.test(request);

export const SCRIPT = /\.([cm]?[jt]s|[jt]sx)$/;

export const isScript = (file: string): boolean => SCRIPT.test(file);

/** Splits `style!css!a/b.css`. Leading marks only tell webpack to skip its rules. */
export function splitLoaders(request: string): { loaders: string[]; resource: string } {
  const loaders = request.replace(/^-?!+/, '').split('!');
  return { resource: loaders.pop() ?? '', loaders };
}

export function withoutExtension(request: string): string | undefined {
  const extension = SCRIPT_EXTENSIONS.find((item) => request.endsWith(item));
  return extension && request.slice(0, -extension.length);
}

/** `kind` is an import's, as @calmjs/parse names them. */
export const importStyle = (kind: string): ImportStyle =>
  kind === 'esm' || kind === 'dynamic' ? 'import' : 'require';
