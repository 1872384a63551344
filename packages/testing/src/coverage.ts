import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { isFile } from '@calmjs/core/internal/files';
import { parse } from '@calmjs/parse';
import convert from 'ast-v8-to-istanbul';
import libCoverage, { type CoverageMap, type CoverageMapData } from 'istanbul-lib-coverage';
import libReport from 'istanbul-lib-report';
import type * as Reports from 'istanbul-reports';
import type { ScriptCoverage } from './browser-run.js';
import type { Served } from './site.js';

export type ReportType = 'html' | 'json' | 'lcov' | 'lcovonly' | 'text';

export interface CoverageSettings {
  /** Absolute. */
  readonly dir: string;
  /** Absolute; for a single report that is one file. */
  readonly file: string | undefined;
  /** Default: text, lcov (which has html in it) and json. */
  readonly types: readonly ReportType[];
  readonly tests: boolean;
  readonly artifacts: boolean;
  /** The files from npm. */
  readonly bundle: boolean;
}

/** The comment by which a source asks to be left out. */
const IGNORE_FILE = /(?:\/\/|\/\*\*?)\s*(?:istanbul|[cv]8|node:coverage)\s+ignore\s+file\b/g;

/** The files in a script that have not asked to be left out. */
const sourcesOf = ({ map, file }: Served): string[] =>
  map?.sources.flatMap((source, index) =>
    source && !map.sourcesContent?.[index]?.match(IGNORE_FILE) ? path.resolve('/', source) : [],
  ) ?? [file ?? []].flat();

async function measure(served: Served, { functions }: ScriptCoverage): Promise<CoverageMapData> {
  const { content, map, file = '/bundle.js' } = served;
  // For one source's comment, the converter would leave out the whole bundle.
  const text = content.toString();
  const code = map ? text.replace(IGNORE_FILE, (words) => words.replace(/file$/, 'none')) : text;
  const sources =
    map?.sources.map((source) => pathToFileURL(path.resolve('/', source ?? 'generated')).href) ??
    [];
  return convert({
    code,
    ast: parse(code, { file }),
    coverage: { functions, url: pathToFileURL(file).href },
    sourceMap: map && {
      version: 3,
      sources,
      mappings: map.mappings,
      names: [...map.names],
      sourcesContent: [...(map.sourcesContent ?? [])],
    },
  });
}

/** The browser's own counts, led back through the source maps to the files that `keeps` accepts. */
export async function collectCoverage(
  site: readonly Served[],
  scripts: readonly ScriptCoverage[],
  { artifacts }: CoverageSettings,
  keeps: (file: string) => boolean,
): Promise<CoverageMap> {
  const total = libCoverage.createCoverageMap({});
  for (const script of scripts) {
    const served = site.find(
      ({ url }) => URL.canParse(script.url) && new URL(script.url).pathname === url,
    );
    if (!served || !(served.map ?? served.file) || (served.isArtifact && !artifacts)) continue;
    const wanted = new Set(
      sourcesOf(served).filter(
        (file) => isFile(file) && ((served.isArtifact && file === served.file) || keeps(file)),
      ),
    );
    if (wanted.size === 0) continue;
    const part = libCoverage.createCoverageMap(await measure(served, script));
    part.filter((file) => wanted.has(file));
    total.merge(part);
  }
  return total;
}

export function writeCoverage(
  coverageMap: CoverageMap,
  { dir, file, types }: CoverageSettings,
): void {
  // Not bundled: the html report copies assets from beside its own code.
  const reports: typeof Reports = createRequire(import.meta.url)('istanbul-reports');
  for (const type of types.length > 0 ? types : (['text', 'lcov', 'json'] as const)) {
    const target = types.length === 1 && type !== 'html' && type !== 'lcov' ? file : undefined;
    const context = libReport.createContext({
      coverageMap,
      dir: target ? path.dirname(target) : dir,
    });
    reports.create(type, target ? { file: path.basename(target) } : {}).execute(context);
  }
}
