// Each script of a classic entry stays a file with an element of its own. Joined, they would share
// their strictness, their hoisted names and their first error.

import path from 'node:path';
import { CalmjsError, type Compiled } from '@calmjs/core';
import { hash, isFile, parseJson, readText } from '@calmjs/core/internal/files';
import { isRelative, nodeModulesAbove } from '@calmjs/core/internal/resolve';
import { chainMaps } from '@calmjs/parse/internal';
import type { RsbuildPlugins, Rspack } from '@rsbuild/core';
import addClassicScript from '#client/classic-script';
import { linkedRequest } from '../../site/create-links.js';
import { plainName } from '../../site/entries.js';
import { stylesheetPattern } from '../../site/language.js';
import type { Site, SourceFile } from '../../site/site.js';
import { browsersOf } from '../browsers.js';
import { originAmong } from '../css/references.js';
import { ASSET_FOLDER, hashSaltOf, sourceName } from '../files/output-names.js';
import { loaderFor, onlyWhere, pack, type Transform } from '../loader.js';
import { rspackPlugin, rulesPlugin } from '../plugin.js';
import { AS_CODE } from '../vite/queries.js';
import { isClassic, readRow, requireClassicScript } from './classic-row.js';
import { lower, mayNeedLowering } from './lowering.js';
import { lazyImports } from './module-kind.js';

const QUERY = '?calmjs=classic';

/** The request is relative, because a source map shows the code that holds it. */
const requestOf = ({ site, file: importer }: SourceFile, file: string): string =>
  linkedRequest(site.links, file, path.dirname(site.links.place(importer))).replaceAll('#', '\0#');

/** A name in an npm package means what it does on a CDN: `exports` is for modules. */
function fileInNpm({ site }: SourceFile, request: string): string | undefined {
  const [, name = '', rest] = /^((?:@[^/]+\/)?[^/]+)(?:\/(.+))?$/.exec(request) ?? [];
  if (!site.dependencies.required.has(name)) return undefined;
  const manifest = nodeModulesAbove(site.npmDir)
    .map((folder) => path.join(folder, name, 'package.json'))
    .find(isFile);
  if (!manifest) return undefined;
  const { unpkg, jsdelivr, main } = Object(parseJson(readText(manifest), manifest));
  const file = path.join(manifest, '..', String(rest ?? unpkg ?? jsdelivr ?? main));
  return [file, `${file}.js`].find((place) => place.endsWith('.js') && isFile(place));
}

/** A stylesheet such as `swiper/css` has no extension in its name. */
function fileOf({ file, state: { resolver } }: SourceFile, request: string): string {
  const found = resolver.script(resolver.aliased(request) ?? request, file, 'require');
  return found.kind === 'file' ? found.file : '';
}

function requireRow(source: SourceFile): Compiled {
  const { site, file, text } = source;
  source.loader._module.buildInfo.isClassicRow = true;
  const stylesheet = stylesheetPattern(site.knownLanguages);
  const row = readRow(file, text);
  const requests = row.map((item, index) => {
    if ('code' in item) return `${requestOf(source, file)}${QUERY}&part=${index}`;
    const { request } = item;
    if (stylesheet.test(request)) return request;
    const inNpm = fileInNpm(source, request);
    if (!inNpm && stylesheet.test(fileOf(source, request))) return request;
    // A script that is listed again runs again, as jQuery must after a `noConflict`.
    const runs = row.slice(0, index).filter((it) => 'request' in it && it.request === request);
    const run = runs.length > 0 ? `&run=${runs.length}` : '';
    return (inNpm ? requestOf(source, inNpm) : request) + QUERY + run;
  });
  return { code: requests.map((request) => `require(${JSON.stringify(request)});\n`).join('') };
}

async function minify({ site, file, loader }: SourceFile, code: string) {
  const browsers = browsersOf(site);
  const options = { file, browsers, isModule: false, sourceMap: !!site.sourceMap };
  const lowered = mayNeedLowering(code, browsers)
    ? await lower(loader._compiler, code, options)
    : { code, map: '' };
  const result = await loader._compiler.rspack.experiments.swc.minify(lowered.code, {
    module: false,
    compress: false,
    // AngularJS and Prototype read the names of parameters, and others those of functions.
    mangle: false,
    // A script is read in the encoding of its page.
    format: { asciiOnly: true, comments: false },
    sourceMap: !!site.sourceMap,
  });
  const sources = [sourceName(site, site.links.place(file))];
  const chained = result.map && chainMaps([lowered.map, result.map]);
  const map = chained && { ...JSON.parse(chained), sources, sourcesContent: [code] };
  return { code: result.code, map: map && JSON.stringify(map) };
}

/** The module that is left adds the element, for a server that knows only the entry's own file. */
async function emitScript(source: SourceFile, text: string): Promise<Compiled> {
  const { site, file, loader } = source;
  requireClassicScript(file, text, isClassic(source.text));
  for (const request of lazyImports(text).filter(isRelative)) {
    const line = originAmong(request, source.texts)?.line ?? 1;
    source.refuse({
      message: `${file}:${line}: import('${request}') finds nothing beside a classic script, which has a hashed name`,
      hint: "Move that call to an ordinary entry, or give it the file's full address.",
    });
  }
  const { code, map } =
    site.mode === 'production' ? await minify(source, text) : { code: text, map: undefined };
  const stem = plainName(path.parse(file).name) || 'script';
  // A page loads an address once, so two scripts with one text need two.
  const identity = sourceName(site, site.links.place(file)) + loader.resourceQuery;
  const hashed = hashSaltOf(site) + identity + code + (map ?? '');
  const base = `${stem}.${hash('sha256', hashed).slice(0, 10)}.js`;
  const name = `${ASSET_FOLDER}/${base}`;
  const emit = (to: string, content: string) =>
    loader.emitFile(to, content, undefined, { minimized: true });
  emit(name, map ? `${code}\n//# sourceMappingURL=${base}.map` : code);
  if (map) emit(`${name}.map`, map);
  loader._module.buildInfo.classicScript = name;
  return { code: `const scriptName = ${JSON.stringify(name)};\n${addClassicScript}` };
}

const classicModule: Transform = (source) => {
  const { file, text, loader } = source;
  if (isClassic(text)) {
    const part = new URLSearchParams(loader.resourceQuery).get('part');
    const item = part === null ? undefined : readRow(file, text)[Number(part)];
    return item && 'code' in item ? emitScript(source, item.code) : requireRow(source);
  }
  if (/\.[cm]?js$/.test(file)) return emitScript(source, text);
  throw new CalmjsError(`${file} is not plain JavaScript, and a classic entry imports it`, {
    hint: 'Import it from an ordinary entry.',
  });
};

const entryModule: Transform = (source) => {
  const { file, text, loader } = source;
  if (!isClassic(text)) return { code: text };
  loader._module.buildInfo.isClassicEntry = true;
  return { code: `import ${JSON.stringify(requestOf(source, file) + QUERY)};` };
};

/** The scripts of a classic entry would run only after a module that imports it. */
function refuseImportedEntries({ links }: Site, compilation: Rspack.Compilation): void {
  const { entries, moduleGraph } = compilation;
  const fileOfModule = (module: Rspack.Module) => links.real(module.nameForCondition() ?? '');
  for (const dependency of [...entries.values()].flatMap((entry) => entry.dependencies)) {
    const module = moduleGraph.getModule(dependency);
    if (!module?.buildInfo.isClassicEntry) continue;
    const connections = moduleGraph.getIncomingConnections(module);
    const importer = connections.find(({ originModule }) => originModule)?.originModule;
    if (!importer) continue;
    const message = `${fileOfModule(importer)} is a module, and imports the classic entry ${fileOfModule(module)}`;
    const hint = 'Give each its own tag in the template, with the classic entry first.';
    compilation.errors.push(pack({ message, hint }));
  }
}

/** The files for an entry's script elements, in order. An ordinary entry has none. */
export function classicScriptsOf(compilation: Rspack.Compilation, group: Rspack.ChunkGroup) {
  const { entries, moduleGraph } = compilation;
  const seen = new Set<Rspack.Module>();
  // By the imports, since a chunk may also hold the scripts of other entries.
  function scriptsOf(module: Rspack.Module | null): string[] {
    if (!module || seen.has(module)) return [];
    seen.add(module);
    const { classicScript, isClassicRow } = module.buildInfo;
    if (!isClassicRow) return classicScript ? [String(classicScript)] : [];
    return moduleGraph
      .getOutgoingConnectionsInOrder(module)
      .flatMap((item) => scriptsOf(item.module));
  }
  return (entries.get(group.name ?? '')?.dependencies ?? [])
    .flatMap((dependency) => moduleGraph.getModule(dependency) ?? [])
    .filter((module) => module.buildInfo.isClassicEntry)
    .flatMap((module) => moduleGraph.getOutgoingConnections(module))
    .flatMap((item) => scriptsOf(item.module));
}

export const pluginClassicScripts = (site: Site): RsbuildPlugins => [
  rulesPlugin('classic-scripts', () => [
    {
      ...AS_CODE,
      include: site.entries.flatMap(({ kind, file }) =>
        kind === 'script' ? site.links.place(file) : [],
      ),
      enforce: 'pre',
      use: [onlyWhere(/use classic/, loaderFor(site, 'entry', entryModule))],
    },
    {
      resourceQuery: /^\?calmjs=classic/,
      type: 'javascript/auto',
      sideEffects: true,
      use: [loaderFor(site, 'classic', classicModule)],
    },
  ]),
  rspackPlugin('classic-entries', (compiler) =>
    compiler.hooks.finishMake.tap('calmjs', (compilation) =>
      refuseImportedEntries(site, compilation),
    ),
  ),
];
