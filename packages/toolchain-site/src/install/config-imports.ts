// Lets the project's configuration files import its npm packages, where those are not above them.
import Module from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { isInside } from '@calmjs/core/internal/files';
import { nodeModulesAbove } from '@calmjs/core/internal/resolve';
import { CONFIG_FILE } from '../state.js';
import { findRsbuild } from './rsbuild.js';
import type { Workspace } from './workspace.js';

/** An import of one of these names, from a file under `importers`, is looked up from `parentURL`. */
interface Redirect {
  readonly importers: string;
  readonly names: readonly string[];
  readonly parentURL: string;
}

type Context = { parentURL?: string | undefined };

/** Its text is also run in the thread of Node.js's hooks, so it uses nothing from around it. */
const createHook =
  (redirects: readonly Redirect[]) =>
  <T>(specifier: string, context: Context, next: (name: string, context: Context) => T): T => {
    const importer = context.parentURL ?? '';
    const redirect = redirects.find(
      ({ importers, names }) =>
        names.some((name) => `${specifier}/`.startsWith(`${name}/`)) &&
        importer.startsWith(importers) &&
        !(importers && importer.includes('/node_modules/')),
    );
    return next(specifier, redirect ? { ...context, parentURL: redirect.parentURL } : context);
  };

const registered = new Set<string>();

function registerRedirects(redirects: readonly Redirect[]): void {
  const code = `export const resolve = (${createHook})(${JSON.stringify(redirects)});`;
  if (redirects.length === 0 || registered.has(code)) return;
  registered.add(code);
  // Node.js 22.15 brought these hooks, and later versions deprecate the others.
  const { registerHooks } = Module as { registerHooks?: (hooks: object) => void };
  if (registerHooks) registerHooks({ resolve: createHook(redirects) });
  else Module.register(`data:text/javascript,${encodeURIComponent(code)}`);
}

/** `require` has no hook, but it falls back on NODE_PATH, which `_initPaths` reads again. */
function extendRequirePath(folders: readonly string[]): void {
  const { NODE_PATH } = process.env;
  process.env.NODE_PATH = [...folders, NODE_PATH ?? []].flat().join(path.delimiter);
  (Module as unknown as { _initPaths(): void })._initPaths();
  if (NODE_PATH === undefined) delete process.env.NODE_PATH;
  else process.env.NODE_PATH = NODE_PATH;
}

const urlOf = (folder: string): string => pathToFileURL(folder + path.sep).href;

/** `scripts` are the configuration files that calmjs is about to load. */
export function exposeToConfigFiles(workspace: Workspace, scripts: readonly string[]): void {
  const { root, npmDir, dependencies } = workspace;
  const redirects: Redirect[] = [];
  if (!isInside(npmDir, root)) extendRequirePath(nodeModulesAbove(npmDir));
  if (scripts.some((file) => !isInside(npmDir, file))) {
    const names = [...dependencies.required.keys()];
    redirects.push({ importers: urlOf(root), names, parentURL: urlOf(npmDir) });
  }
  // Rsbuild's plugins import it, and expect the project to have it.
  const engine = scripts.includes(path.join(root, CONFIG_FILE)) && findRsbuild(root);
  const names = ['@rsbuild/core', '@rspack/core'].filter(
    (name) => !dependencies.required.has(name),
  );
  if (engine) redirects.push({ importers: '', names, parentURL: urlOf(engine) });
  registerRedirects(redirects);
}
