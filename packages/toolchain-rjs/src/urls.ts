import { isFile, realPath } from '@calmjs/core/internal/files';
import {
  describeUnmatched,
  embeddedUrl,
  fileOfUrl,
  isScript,
  matchUrlPattern,
  readInput,
  refuseWorker,
} from '@calmjs/core/internal/resolve';
import { namesFile, patternOf, whyNotStandalone } from '@calmjs/parse/internal';
import { placeOf, type Trace } from './follow.js';
import { quote, type ScriptModule } from './module.js';

/** Inlines the file of each `new URL('./x.png', import.meta.url)`. */
export function linkUrls(trace: Trace, module: ScriptModule): void {
  const { build } = trace.table;
  const { file: importer, script, urls } = module;
  for (const { specifier, node, isServiceWorker } of script.analysis.urls) {
    if (!namesFile(specifier)) continue;
    const file = fileOfUrl(build.resolver, specifier, importer);
    trace.probed.add(file);
    const place = () => placeOf(trace, module, node);
    if (!isFile(file)) {
      const level = build.paths.isInstalled(importer) ? 'info' : 'warn';
      build.log[level](`${place()}: ${specifier} names no file, so it is left to the server`);
      continue;
    }
    const why = isScript(file) && whyNotStandalone(readInput(build, file), file, isServiceWorker);
    const reason = `${specifier} ${why}`;
    if (why) build.log.warn(refuseWorker(build.paths, { importer, place: place(), reason }));
    urls.set(node.start, quote(embeddedUrl(file)));
    trace.resources.embedded.add(realPath(file));
  }
  for (const node of script.analysis.computedUrls) {
    const texts = patternOf(node);
    const { code, files, listed } = matchUrlPattern(build, texts, importer);
    for (const folder of listed) trace.listed.add(folder);
    for (const file of files) trace.resources.embedded.add(file);
    urls.set(node.start, code);
    if (files.length > 0 || build.paths.isInstalled(importer)) continue;
    build.log.warn(describeUnmatched(placeOf(trace, module, node), texts));
  }
}
