// `?url`, `new URL()` and public/ copy a file as it is, which for most code would fail in the page.
import path from 'node:path';
import { isPlainUtf8, readTextIfAny } from '@calmjs/core/internal/files';
import { isScript } from '@calmjs/core/internal/resolve';
import { findReferences, isLocal } from '@calmjs/toolchain-sass/internal';
import type { Rspack } from '@rsbuild/core';
import { originAmong } from '../plugins/css/references.js';
import { staticImports, usesViteMeta } from '../plugins/scripts/module-kind.js';
import { stateOf } from '../site/compilation-state.js';
import { componentPattern, type Problem } from '../site/language.js';
import type { Site } from '../site/site.js';

const CODE = /\.(s?[ac]ss|less|[cm]?[jt]sx?)$/;

/** The words that follow "it is published" in a message. Undefined if a copy of the file works. */
function howItBreaks(file: string, bytes: Buffer): string | undefined {
  // A video may also end in .ts.
  if (!isPlainUtf8(bytes)) return undefined;
  if (/\.(s[ac]ss|less|[cm]?ts|[jt]sx)$/.test(file)) return 'uncompiled';
  if (/\.m?js$/.test(file) && usesViteMeta(bytes.toString())) return 'uncompiled';
  const refersToFiles = file.endsWith('.css')
    ? findReferences(bytes.toString()).some(({ url }) => isLocal(url))
    : staticImports(bytes.toString()).some(isLocal);
  return refersToFiles ? 'without the files that it refers to' : undefined;
}

function hasOnlyThirdPartyReferrers(
  { links, scripts }: Site,
  { modules, moduleGraph }: Rspack.Compilation,
  file: string,
): boolean {
  const fileOf = (module: Rspack.Module | null): string =>
    links.real(module?.nameForCondition() ?? '');
  const referrers = [...modules]
    .filter((module) => module.type.startsWith('asset') && fileOf(module) === file)
    .flatMap((module) => moduleGraph.getIncomingConnections(module));
  return (
    referrers.length > 0 &&
    referrers.every(({ originModule }) => scripts.paths.isThirdParty(fileOf(originModule)))
  );
}

/** The file and line of a script that names this file, as the start of a message. */
function placeOfReferrer({ files, languages }: Site, file: string): string {
  const component = componentPattern(languages);
  const scripts = files.filter(
    (other) => other !== file && (isScript(other) || component.test(other)),
  );
  const texts = new Map(scripts.map((other) => [other, readTextIfAny(other)]));
  const name = path.basename(file);
  const origin = originAmong(`${name}?url`, texts) ?? originAmong(name, texts);
  return origin ? `${origin.file}:${origin.line}: ` : '';
}

export function copiedCodeProblems(
  site: Site,
  compilation: Rspack.Compilation,
): { errors: Problem[]; warnings: string[] } {
  const { resolver } = stateOf(site, compilation.compiler);
  const errors: Problem[] = [];
  const warnings: string[] = [];
  for (const asset of compilation.getAssets()) {
    const name = (asset.info.sourceFilename ?? '').replace(/\?.*/s, '');
    // Asking for an asset's source copies it, so only code is asked.
    if (!CODE.test(name)) continue;
    const file = site.links.real(path.resolve(site.root, name));
    const how = howItBreaks(file, asset.source.buffer());
    if (!how) continue;
    if ([...site.publicFiles.values()].includes(file)) {
      const message = `public/ would publish ${file} ${how}`;
      const hint =
        'Import it or make it an entry, from another folder. To serve it as it is, make it a static file.';
      // A package's public file may be of no use to this site, whose author cannot move it.
      if (resolver.isOwn(file)) errors.push({ message, hint });
      else warnings.push(`${message}. ${hint}`);
    } else if (hasOnlyThirdPartyReferrers(site, compilation, file)) {
      // Its package may use it only as a last resort, and the user cannot mend that code.
      warnings.push(
        `a package takes the address of ${file}, which is published ${how}. If the page loads it, give the package the address of that file imported with ?worker&url.`,
      );
    } else {
      errors.push({
        message: `${placeOfReferrer(site, file)}its address would publish ${file} ${how}`,
        hint: "Import the file itself, or make it an entry. For a worker, write new Worker(new URL('...', import.meta.url)) as one expression.",
      });
    }
  }
  return { errors, warnings };
}
