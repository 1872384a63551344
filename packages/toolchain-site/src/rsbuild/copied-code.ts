import path from 'node:path';
import { isFile, isPlainUtf8, readText } from '@calmjs/core/internal/files';
import { isScript } from '@calmjs/core/internal/resolve';
import { findReferences, isLocal } from '@calmjs/toolchain-sass/internal';
import type { Rspack } from '@rsbuild/core';
import { originAmong } from '../plugins/css/references.js';
import { staticImports, usesViteMeta } from '../plugins/scripts/module-kind.js';
import { stateOf } from '../site/compilation-state.js';
import { componentPattern, type Problem } from '../site/language.js';
import type { Site } from '../site/site.js';

function whyBroken(file: string, bytes: Buffer): string | undefined {
  // A video may also end in .ts.
  if (!isPlainUtf8(bytes)) return undefined;
  if (/\.(s[ac]ss|less|[cm]?ts|[jt]sx)$/.test(file)) return 'uncompiled';
  if (/\.m?js$/.test(file) && usesViteMeta(bytes.toString())) return 'uncompiled';
  const hasNeeds = file.endsWith('.css')
    ? findReferences(bytes.toString()).some(({ url }) => isLocal(url))
    : staticImports(bytes.toString()).some(isLocal);
  return hasNeeds ? 'without the files that it refers to' : undefined;
}

/** Whether only installed packages refer to the file. */
function isTakenByOthers(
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

/** `?url`, `new URL()` and public/ copy a file as it is, which for most code would fail in the page. */
export function copiedCode(site: Site, compilation: Rspack.Compilation): Problem[] {
  const { root, links, files, languages, publicFiles } = site;
  const { resolver, warnings } = stateOf(site, compilation.compiler);
  return compilation.getAssets().flatMap((asset) => {
    // Asking for an asset's source copies it, so only these few are asked.
    const name = (asset.info.sourceFilename ?? '').replace(/\?.*/s, '');
    const file = links.real(path.resolve(root, name));
    const why =
      /\.(s?[ac]ss|less|[cm]?[jt]sx?)$/.test(name) && whyBroken(file, asset.source.buffer());
    if (!why) return [];
    if ([...publicFiles.values()].includes(file)) {
      const message = `public/ would publish ${file} ${why}`;
      const hint =
        'Import it or make it an entry, from another folder. To serve it as it is, make it a static file.';
      if (resolver.isOwn(file)) return { message, hint };
      // A package's public file may be of no use to this site, whose author cannot move it.
      warnings.add(`${message}. ${hint}`);
      return [];
    }
    // Its package may use it only as a last resort, and the user cannot mend that code.
    if (isTakenByOthers(site, compilation, file)) {
      warnings.add(
        `a package takes the address of ${file}, which is published ${why}. If the page loads it, give the package the address of that file imported with ?worker&url.`,
      );
      return [];
    }
    const scripts = files.filter(
      (other) =>
        other !== file &&
        (isScript(other) || componentPattern(languages).test(other)) &&
        isFile(other),
    );
    const texts = new Map(scripts.map((other) => [other, readText(other, () => {})]));
    const origin = [`${path.basename(file)}?url`, path.basename(file)]
      .map((text) => originAmong(text, texts))
      .find(Boolean);
    return {
      message: `${origin ? `${origin.file}:${origin.line}: ` : ''}its address would publish ${file} ${why}`,
      hint: "Import the file itself, or make it an entry. For a worker, write new Worker(new URL('...', import.meta.url)) as one expression.",
    };
  });
}
