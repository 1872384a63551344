import path from 'node:path';
import { CalmjsError } from '../base/errors.js';
import type { Logger } from '../base/log.js';
import { nearestName } from '../base/suggest.js';
import type { Graph } from '../graph/graph.js';
import { filesUnder, isStylesheet } from './frontend-files.js';
import type { Source } from './types.js';

/** What an import calls a file, whichever of its spellings the file has. */
function importName(name: string): string {
  const stem = name.replace(/\.(css|s[ac]ss|[cm]?[jt]s|[jt]sx)$/i, '');
  if (stem === name) return name;
  const [kind, plain] = isStylesheet(name)
    ? [stem.endsWith('.module') ? 'styles' : 'style', stem.replace(/\/_(?=[^/]*$)/, '/')]
    : ['script', stem];
  return `${kind} ${plain.replace(/\/index$/, '')}`;
}

function fileName({ name, file, kind }: Source): string {
  const extension = path.extname(file);
  return kind === 'resource' || name.endsWith(extension) ? name : name + extension;
}

/** Maps each file that the project's `overrides/` replaces to the file that takes its place. */
export function findOverrides(
  { frontends }: Graph,
  sources: readonly Source[],
  log: Logger,
): Map<string, string> {
  const own = frontends.find(({ name }) => name === '');
  const overrides = new Map<string, string>();
  for (const { name, file } of own ? filesUnder(path.join(own.path, 'overrides')) : []) {
    const exact = sources.filter((source) => fileName(source) === name);
    const replaced =
      exact.length > 0
        ? exact
        : sources.filter((source) => importName(fileName(source)) === importName(name));
    for (const source of replaced) {
      const rival = overrides.get(source.file) ?? file;
      if (rival !== file)
        throw new CalmjsError(`${rival} and ${file} both replace ${source.file}`, {
          hint: 'Remove one of them.',
        });
      overrides.set(source.file, file);
    }
    if (replaced.length > 0 || /\.d\.[cm]?ts$/.test(name)) continue;
    const near = nearestName(name, sources.map(fileName));
    log.warn(
      `${file} replaces nothing: no package has ${name}${near ? `; did you mean ${near}?` : ''}`,
    );
  }
  return overrides;
}
