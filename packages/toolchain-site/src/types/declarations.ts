// The declaration files that tell TypeScript what calmjs adds to the language.
// TypeScript refuses an import that starts with @types/, so package.json gives these other names.
import chai from 'types-of-chai/index.d.ts?text' with { type: 'text' };
import fakeTimers from 'types-of-fake-timers/index.d.ts?text' with { type: 'text' };
import mocha from 'types-of-mocha/index.d.ts?text' with { type: 'text' };
import sinon from 'types-of-sinon/index.d.ts?text' with { type: 'text' };
import { NAME_HELPERS } from './url-types.js';

const STYLES = ['css', 'pcss', 'postcss', 'scss', 'sass', 'less'];
const ASSETS = `apng avif bmp cur gif ico jfif jpeg jpg jxl pjp pjpeg png svg tif tiff webp
  eot otf ttc ttf woff woff2 aac flac m4a mov mp3 mp4 ogg opus vtt wav webm pdf txt webmanifest`.split(
  /\s+/,
);

const exporting = (type: string, patterns: readonly string[]): string[] =>
  patterns.map(
    (pattern) => `declare module '${pattern}' { const value: ${type}; export default value; }`,
  );

// Of two patterns that start alike, TypeScript takes the first.
const IMPORTS = [
  ...exporting('any', ['json!*']),
  ...exporting('string', ['text!*', '*?raw', '*?url', '*&url', '*?inline', '*?no-inline']),
  ...exporting('string', ['*?url&inline', '*?url&no-inline']),
  ...exporting('new (options?: WorkerOptions) => Worker', ['*?worker', '*?worker&inline']),
  ...exporting('new (options?: WorkerOptions) => SharedWorker', [
    '*?sharedworker',
    '*?sharedworker&inline',
  ]),
  ...exporting('(imports?: WebAssembly.Imports) => Promise<WebAssembly.Instance>', ['*.wasm?init']),
  ...exporting(
    '{ readonly [name: string]: string }',
    STYLES.map((ending) => `*.module.${ending}`),
  ),
  // With { type: 'css' }, which a declaration cannot ask for. The build reports an import without it.
  ...exporting(
    'CSSStyleSheet',
    STYLES.map((ending) => `*.${ending}`),
  ),
  ...exporting(
    'string',
    ASSETS.map((ending) => `*.${ending}`),
  ),
].join('\n');

const IMPORT_META = `interface ImportMetaEnv {
  readonly MODE: string;
  readonly DEV: boolean;
  readonly PROD: boolean;
  readonly SSR: boolean;
  readonly BASE_URL: string;
  readonly [name: \`VITE_\${string}\` | \`PUBLIC_\${string}\`]: string;
}

interface ImportMetaGlobOptions {
  as?: string;
  import?: string;
  caseSensitive?: boolean;
  query?: string | Record<string, string | number | boolean>;
  base?: string;
  exhaustive?: boolean;
}

interface ImportMetaHot {
  readonly data: any;
  accept(onUpdate?: (module: any) => void): void;
  accept(imports: string | readonly string[], onUpdate?: (modules: any) => void): void;
  dispose(cleanUp: (data: any) => void): void;
  prune(cleanUp: (data: any) => void): void;
  acceptExports(names: string | readonly string[], onUpdate?: (module: any) => void): void;
  invalidate(message?: string): void;
  on(event: string, listener: (payload: any) => void): void;
  off(event: string, listener: (payload: any) => void): void;
  send(event: string, payload?: any): void;
}

interface ImportMeta {
  readonly env: ImportMetaEnv;
  /** Only under calmjs dev. */
  readonly hot?: ImportMetaHot;
  glob(patterns: string | readonly string[], options: ImportMetaGlobOptions & { as: 'raw' | 'url'; eager: true }): Record<string, string>;
  glob(patterns: string | readonly string[], options: ImportMetaGlobOptions & { as: 'raw' | 'url'; eager?: false }): Record<string, () => Promise<string>>;
  glob<T = unknown>(patterns: string | readonly string[], options: ImportMetaGlobOptions & { eager: true }): Record<string, T>;
  glob<T = unknown>(patterns: string | readonly string[], options?: ImportMetaGlobOptions & { eager?: false }): Record<string, () => Promise<T>>;
}`;

const TEST_GLOBALS = `declare const expect: Chai.ExpectStatic;
declare const assert: Chai.AssertStatic;
declare const should: Chai.Should;
declare const sinon: typeof import('sinon');`;

const PROCESS =
  "declare const process: { readonly env: { readonly NODE_ENV: string } & Omit<ImportMetaEnv, 'MODE' | 'DEV' | 'PROD' | 'SSR' | 'BASE_URL'> };";
// For a TypeScript that does not read the components themselves.
const VUE_FILES = exporting("import('vue').DefineComponent<any, any, any>", ['*.vue']).join();

/** The text of each file, by the name of the module that it describes. `declared` are npm packages. */
export function declarationsFor(declared: ReadonlySet<string>): Record<string, string> {
  const hasOwnRunner = ['vitest', 'jest', '@types/jest'].some((name) => declared.has(name));
  const frameworks = Object.entries({ mocha, chai, sinon, '@sinonjs/fake-timers': fakeTimers });
  const supplied = frameworks.filter(([name]) => !hasOwnRunner && !declared.has(`@types/${name}`));
  const calmjs = [
    IMPORTS,
    IMPORT_META,
    NAME_HELPERS,
    !hasOwnRunner && TEST_GLOBALS,
    !declared.has('@types/node') && PROCESS,
    declared.has('vue') && VUE_FILES,
  ];
  return { ...Object.fromEntries(supplied), calmjs: `${calmjs.filter(Boolean).join('\n\n')}\n` };
}
