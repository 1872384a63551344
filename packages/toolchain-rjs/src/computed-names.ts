import type { Build } from '@calmjs/core';
import { isTestSource } from '@calmjs/core/internal/registry';
import {
  describeUnmatched,
  importStyle,
  isRelative,
  matchPattern,
} from '@calmjs/core/internal/resolve';
import { type ImportSite, patternOf } from '@calmjs/parse/internal';
import { follow, placeOf, type Trace } from './follow.js';
import { isScriptModule, isWrapped, type ScriptModule } from './module.js';

/** The exported modules that a computed `require` may name, as `'app/' + kind` does. */
function exportsMatching({ sources }: Build, texts: readonly string[]): string[] {
  const [start = '', end = ''] = [texts[0], texts.at(-1)];
  const fits = (name: string): boolean =>
    name.startsWith(start) &&
    name.endsWith(end) &&
    !name.slice(start.length, -end.length || undefined).includes('/');
  return sources
    .filter(({ role, kind, name }) => start && role === 'export' && kind === 'module' && fits(name))
    .map(({ name }) => name);
}

/** Links every module that a computed name can turn out to be, or says that none is known. */
export function linkComputed(trace: Trace, module: ScriptModule, site: ImportSite): void {
  const { build, resolver } = trace.table;
  const { file, links } = module;
  const isOwn = !build.paths.isInstalled(file);
  const isRequire = site.kind === 'commonjs';
  if (site.kind === 'amd' || (isRequire && !isOwn && (site.optional || !isWrapped(module)))) return;
  const texts = patternOf(site.node);
  const searches = !isRequire || isWrapped(module);
  const { requests, listed } = matchPattern(
    build,
    searches ? texts : [],
    file,
    importStyle(site.kind),
  );
  for (const folder of listed) trace.listed.add(folder);
  const named = isRequire && searches && isOwn ? exportsMatching(build, texts) : [];
  for (const specifier of [...requests, ...named]) {
    const id = follow(trace, module, { site, request: specifier, mayBeAbsent: true });
    if (id) links.push({ site, specifier, id, timing: isRequire ? 'perhaps' : 'callback' });
  }
  // AMD cannot be made to wait for a `require`.
  const isOutOfReach = links.some((link) => {
    const target = link.site === site && isRequire ? trace.table.modules.get(link.id) : undefined;
    return isScriptModule(target) && !isWrapped(target);
  });
  const isFound = requests.length + named.length > 0;
  if (
    (isFound && !isOutOfReach) ||
    !isOwn ||
    site.optional ||
    isTestSource(resolver.sourceAt(file))
  )
    return;
  const place = placeOf(trace, module, site.node);
  if (searches && !isFound && isRelative(texts[0] ?? ''))
    build.log.warn(describeUnmatched(place, texts));
  else if (isRequire) {
    build.log.warn(
      `${place}: under RequireJS this require finds only a module that is loaded already; import() would load it`,
    );
  }
}
