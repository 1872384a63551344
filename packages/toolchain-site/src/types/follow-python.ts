// Keeps the types of `@py/` up to date for editors, while `calmjs dev` runs.
import path from 'node:path';
import { errorMessage } from '@calmjs/core/internal/base';
import { PY_PREFIX } from '@calmjs/core/internal/resolve';
import { takeSnapshot, Watcher } from '@calmjs/core/internal/watch';
import type { Site } from '../site/site.js';
import { sourcesWithCode, type TypeImport, typeImportsIn } from './python-imports.js';
import { writePythonTypes } from './python-types.js';

/** The page is waiting for Rspack to take the same edit. */
const SETTLE_MS = 300;

/** Where the project may come to have a module that it lacks. */
const placesOf = ({ root }: Site, { request }: TypeImport): string[] =>
  [root, path.join(root, 'src')].flatMap((folder) => {
    const stem = path.join(folder, request.slice(PY_PREFIX.length));
    return [`${stem}.py`, path.join(stem, '__init__.py')];
  });

async function follow(currentSite: () => Site, signal: AbortSignal): Promise<void> {
  const importsByFile = new Map<string, readonly TypeImport[]>();
  const watcher = new Watcher();
  let pythonFiles: readonly string[] = [];
  let lastQuestion = '[]';
  let changed: readonly string[] = [];

  /** An editor sees the types only through a tsconfig.json that extends ours. */
  const sources = (): string[] =>
    currentSite().settings.tsconfig?.extendsOurs ? sourcesWithCode(currentSite()) : [];

  while (!signal.aborted) {
    const since = Date.now();
    const site = currentSite();
    const known = sources();
    for (const file of known)
      if (!importsByFile.has(file) || changed.includes(file))
        importsByFile.set(file, await typeImportsIn(site, file));
    const imports = known.flatMap((file) => importsByFile.get(file) ?? []);
    const question = JSON.stringify(imports.map(({ request, names }) => [request, names]));
    if (question !== lastQuestion || changed.some((file) => pythonFiles.includes(file))) {
      const { faults, files } = await writePythonTypes(site, imports, signal);
      if (signal.aborted) return;
      for (const { file, line, message, hint } of faults)
        site.log.warn(`${file}:${line}: ${message}. ${hint}`.trim());
      // A module that has failed has not come to import all that it did before.
      const earlier = faults.length > 0 ? pythonFiles : [];
      const possible = imports.flatMap((item) => placesOf(site, item));
      pythonFiles = [...new Set([...files, ...earlier, ...possible])];
      lastQuestion = question;
    }
    const look = (from?: number) => takeSnapshot([...sources(), ...pythonFiles], from);
    changed = await watcher.nextChange(look, { since, settleMs: SETTLE_MS, signal });
  }
}

/** Runs until the signal is given. The pages do not depend on it, so a failure is only a warning. */
export async function followPythonTypes(currentSite: () => Site, signal: AbortSignal) {
  try {
    await follow(currentSite, signal);
  } catch (error) {
    currentSite().log.warn(
      `the types of ${PY_PREFIX} are no longer renewed: ${errorMessage(error)}`,
    );
  }
}
