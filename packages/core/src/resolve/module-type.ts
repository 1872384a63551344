import path from 'node:path';
import { parseJsonObject } from '../files/json.js';
import { isFile } from '../files/paths.js';
import { readTextSilently } from '../files/text.js';
import { PY_PREFIX } from './python-names.js';
import type { PortablePaths } from './types.js';

/** Which files Node.js takes for ES modules by their name or their package.json. */
export class ModuleTypes {
  /** The package.json files that were looked for. */
  readonly probed = new Set<string>();
  readonly #byFolder = new Map<string, boolean>();

  constructor(private readonly paths: PortablePaths) {}

  isModule(file: string): boolean {
    if (/\.[cm][jt]s$/.test(file)) return /\.m[jt]s$/.test(file);
    const folder = path.dirname(file);
    // A package.json that happens to lie above site-packages does not speak for its files.
    const depth = (): number => {
      const parts = this.paths.nameOf(file).replace(PY_PREFIX, '').split('/');
      return this.paths.isInstalled(file) || parts.includes('..') ? Infinity : parts.length - 1;
    };
    const isModule = this.#byFolder.get(folder) ?? this.#lookUp(folder, depth());
    this.#byFolder.set(folder, isModule);
    return isModule;
  }

  #lookUp(folder: string, depth: number): boolean {
    const above = path.dirname(folder);
    if (depth === 0 || above === folder || path.basename(folder) === 'node_modules') return false;
    const file = path.join(folder, 'package.json');
    this.probed.add(file);
    if (!isFile(file)) return this.#lookUp(above, depth - 1);
    const text = readTextSilently(file);
    return text.includes('"type"') && parseJsonObject(text, file).type === 'module';
  }
}
