import { CalmjsError } from '../base/errors.js';
import { blaming, type Distribution, entryPointsIn } from './distribution.js';
import { parseReference } from './entry-points.js';
import type { Interpreter } from './interpreter.js';
import { locatePackages } from './package-folders.js';

export const FRONTEND_GROUP = 'calmjs.frontend';

/** A front-end folder: every file in it can be imported, and its package.json counts. */
export interface Frontend {
  /** What imports call it. The project's own folder has no name. */
  readonly name: string;
  /** Absolute, with links followed. */
  readonly path: string;
  readonly owner: string;
}

export function checkFrontendName(name: string, place: string): void {
  // It is the first part of an import, and of an entry's name.
  if (/^(@[^/\\!?#]+\/)?[^/\\!?#.:~@\s][^/\\!?#:]*$/u.test(name) && name !== 'node_modules') return;
  throw new CalmjsError(`${place}: '${name}' cannot be the import name of a front-end folder`, {
    hint: 'Use a plain name, such as maps.',
  });
}

/** The folders that the distributions declare. Runs no package's code. */
export async function locateFrontends(
  interpreter: Interpreter,
  distributions: readonly Distribution[],
): Promise<Frontend[]> {
  const queries = distributions.flatMap((distribution) =>
    entryPointsIn(distribution, FRONTEND_GROUP).map((entry) =>
      blaming(distribution.name, () => {
        checkFrontendName(entry.name, entry.place);
        return { distribution, entry, module: parseReference(entry).module };
      }),
    ),
  );
  const located = await locatePackages(interpreter, queries);
  return queries.map(({ distribution, entry, module }, index) => {
    const [folder] = located[index] ?? [];
    const owner = distribution.name;
    if (!folder) {
      throw new CalmjsError(
        `${entry.place}: ${owner} declares the front-end folder ${module}, which is not installed`,
        {
          hint: `Correct the entry point, or add the folder's files to the package data of ${owner}.`,
        },
      );
    }
    return { name: entry.name, path: folder, owner };
  });
}
