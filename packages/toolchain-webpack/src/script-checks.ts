import { type Build, CalmjsError } from '@calmjs/core';
import { isFile } from '@calmjs/core/internal/files';
import {
  describePlace,
  describeUnmatched,
  fileOfUrl,
  isRelative,
  isScript,
  readInput,
  refuseWorker,
} from '@calmjs/core/internal/resolve';
import { patternOf, whyNotStandalone } from '@calmjs/parse/internal';
import { singleEntry, type WebpackOptions } from './options.js';
import { parseFile } from './read-imports.js';
import type { Notes } from './translate.js';

/** Throws for what a script asks that the artifact cannot give, and returns the warnings. */
export function checkScript(build: Build<WebpackOptions>, file: string, notes: Notes): string[] {
  const { lookUpLine, oddExport, urls } = notes;
  const warnings: string[] = [];
  if (lookUpLine && singleEntry(build.options)) {
    warnings.push(
      `${file}:${lookUpLine} imports a computed name, which an entry point's artifact cannot find in itself`,
    );
  }
  if (oddExport && build.options.engine === 'rspack') {
    warnings.push(
      `${file}:${oddExport.line}: Rspack does not give an export named ${oddExport.name} its meaning; --engine webpack does`,
    );
  }
  for (const { specifier, line, isServiceWorker } of urls) {
    const [target, place] = [fileOfUrl(build.resolver, specifier, file), `${file}:${line}`];
    if (!isFile(target)) {
      throw new CalmjsError(`${place}: ${specifier} names no file`, {
        hint: build.resolver.explain(specifier, file, 'url'),
      });
    }
    const why =
      isScript(target) && whyNotStandalone(readInput(build, target), target, isServiceWorker);
    const reason = `${specifier} ${why}`;
    if (why) warnings.push(refuseWorker(build.paths, { importer: file, place, reason }));
  }
  return warnings;
}

/** The warning for a computed name that matches no file, if it was meant to. */
export function checkUnmatched(
  build: Build,
  importer: string,
  texts: readonly string[],
): string | undefined {
  if (!isRelative(texts[0] ?? '') || build.paths.isInstalled(importer)) return undefined;
  const { analysis, lineOf } = parseFile(build, importer);
  const urls = analysis.computedUrls.map((node) => ({ node, optional: false }));
  const site = [...analysis.imports, ...urls].find(
    ({ node }) => `${patternOf(node)}` === `${texts}`,
  );
  const place = describePlace(
    build.resolver.ownerOf(importer),
    importer,
    site && lineOf(site.node),
  );
  return site?.optional ? undefined : describeUnmatched(place, texts);
}
