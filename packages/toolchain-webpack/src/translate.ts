import type { Build, Source } from '@calmjs/core';
import {
  applyEdits,
  jsxPackageAmong,
  mapComments,
  namesFile,
  needsTranspiling,
  type ParsedModule,
  readModule,
  type Transformed,
  transpile,
} from '@calmjs/parse/internal';
import { firstLookUp, mayNeedRewriting, rewrite } from './rewrite.js';
import { hasTwoStars, type StarLists } from './star-conflicts.js';

/** What a build has to know of a script, whether or not it reads it again. */
export interface Notes {
  /** The files that it names in a `new URL()`. */
  readonly urls: readonly {
    readonly specifier: string;
    readonly line: number;
    readonly isServiceWorker: boolean;
  }[];
  readonly mapComments: readonly string[];
  /** Where it exports a name that Rspack gets wrong. */
  readonly oddExport?: { readonly name: string; readonly line: number } | undefined;
  readonly mayExport?: boolean;
  /** Where it first imports a name that is looked up among the exported modules. */
  readonly lookUpLine?: number | undefined;
  /** How its stars were narrowed, if it has several. */
  readonly stars?: StarLists | undefined;
}

export interface Translation {
  /** Undefined when the text can stay as it is. */
  readonly changed: Transformed | undefined;
  /** Whether it imports CommonJS as Node.js does, with no regard for an `__esModule` flag. */
  readonly isStrictModule: boolean;
  readonly notes: Notes;
}

export interface Script {
  readonly file: string;
  readonly source: Source | undefined;
  readonly text: string;
  /** By its extension or its package.json. */
  readonly isModule: boolean;
}

const MAY_BE_COMMONJS =
  /\b(require|define)\s*\(|\bmodule\.(exports|hot)\b|\bexports\s*[.[]|typeof exports/;

// Node.js refuses this, so the file was written for a bundler, and a strict module would lose the names.
const NAMES_FROM_JSON = /(\}|\*\s*as\s+[\w$]+)\s*from\s*['"][^'"]*\.json['"](?!\s*(with|assert)\b)/;

/** Many a package of type "module" also ships UMD, and a bundler lets `import` mix with `require`. */
function needsCommonJs({ analysis, code }: ParsedModule): boolean {
  if (!analysis.isEsm) return analysis.freeNames.size + analysis.defines.length > 0;
  const requires = analysis.imports.some(({ kind }) => kind === 'commonjs' || kind === 'amd');
  return requires || analysis.requireValues.length > 0 || code.includes('module.hot');
}

function oddExportOf({ program, lineOf }: ParsedModule): Notes['oddExport'] {
  return program.body
    .flatMap((node) => (node.type === 'ExportNamedDeclaration' ? node.specifiers : []))
    .map(({ exported }) => ({
      name: exported.type === 'Identifier' ? exported.name : String(exported.value),
      node: exported,
    }))
    .filter(({ name }) => name === '__proto__' || name === 'module.exports')
    .map(({ name, node }) => ({ name, line: lineOf(node) }))[0];
}

/** Makes a script one that webpack reads correctly. Most are not even parsed. */
export function translate(
  build: Build,
  { file, source, text, ...script }: Script,
  narrowStars: (file: string) => StarLists,
): Translation {
  const { sourceMap, paths } = build;
  const name = source?.content === undefined ? file : `${file} (generated)`;
  const options = { sourceMap, jsxPackage: jsxPackageAmong(build.npm) };
  const isModule = script.isModule && !(text.includes('.json') && NAMES_FROM_JSON.test(text));
  const isOwn = source !== undefined || !paths.isInstalled(file);
  const stars = isOwn && hasTwoStars(text) ? narrowStars(file) : undefined;
  const mayExport = !isOwn && /(^|[;}])[ \t]*export\s*[{*]|^export /m.test(text);
  const isDoubtful = isModule && MAY_BE_COMMONJS.test(text);
  const mayBeOdd =
    isOwn && text.includes(' as ') && / as ['"]?(__proto__|module\.exports)\b/.test(text);
  if (!isDoubtful && !mayBeOdd && !stars?.length && !mayNeedRewriting(text, isOwn)) {
    const changed = needsTranspiling(name) ? transpile(text, name, options) : undefined;
    const comments = changed ? [] : mapComments(text, name).map((comment) => comment.text);
    return {
      changed,
      isStrictModule: isModule,
      notes: { urls: [], mapComments: comments, mayExport, stars },
    };
  }

  const parsed = readModule(text, name, options);
  const { analysis } = parsed;
  const edits = rewrite(
    parsed,
    isOwn ? (source?.name ?? paths.nameOf(file)) : undefined,
    stars ?? [],
  );
  const plain = parsed.isTranspiled ? { code: parsed.code, map: parsed.map } : undefined;
  const lookUp = isOwn ? firstLookUp(analysis) : undefined;
  return {
    changed: edits.hasChanged() ? applyEdits(edits, parsed, file, sourceMap) : plain,
    isStrictModule: isModule && !needsCommonJs(parsed) && analysis.lateDefines.length === 0,
    notes: {
      urls: analysis.urls
        .filter(({ specifier }) => namesFile(specifier))
        .map(({ node, ...site }) => ({ ...site, line: parsed.lineOf(node) })),
      mapComments: mapComments(parsed.code, name).map((comment) => comment.text),
      mayExport,
      oddExport: mayBeOdd ? oddExportOf(parsed) : undefined,
      lookUpLine: lookUp && parsed.lineOf(lookUp),
      stars,
    },
  };
}
