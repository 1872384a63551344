import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { CalmjsError, type SourceMap } from '@calmjs/core';
import { isFile, mediaType, parseJsonObject, readText } from '@calmjs/core/internal/files';
import { exportName, isTestSource } from '@calmjs/core/internal/registry';
import { OLDER_FORMS_SCRIPT } from './older-forms.js';
import { GLOBALS_SCRIPT, REQUIREJS_SCRIPT, runnerScript } from './page-script.js';
import type { TestBundle } from './test-bundle.js';

/** One file that the page can load. */
export interface Served {
  readonly url: string;
  readonly content: string | Buffer;
  /** The user's file that it is; none for the frameworks and the bundle. */
  readonly file?: string;
  /** With absolute `sources`. */
  readonly map?: SourceMap | undefined;
  readonly isArtifact?: boolean;
}

function library(name: string, file: string): Served {
  const folder = path.dirname(createRequire(import.meta.url).resolve(`${name}/package.json`));
  return { url: `/${name}.js`, content: readFileSync(path.join(folder, file), 'utf8') };
}

/** The map that `--source-map` wrote beside an artifact, leading to the files on this machine. */
function mapBeside(file: string, content: string, { build }: TestBundle): SourceMap | undefined {
  if (!content.includes('sourceMappingURL=') || !isFile(`${file}.map`)) return undefined;
  const map = parseJsonObject(readText(`${file}.map`), `${file}.map`) as unknown as SourceMap;
  return { ...map, sources: map.sources.map((name) => (name && build.paths.fileOf(name)) ?? name) };
}

function artifact(file: string, index: number, bundle?: TestBundle): Served {
  if (!isFile(file)) {
    throw new CalmjsError(`the artifact ${file} does not exist`, { hint: 'Build it first.' });
  }
  const content = readText(file);
  const map = bundle && mapBeside(file, content, bundle);
  return { url: `/artifact-${index}.js`, content, file, map, isArtifact: true };
}

/** The modules under test, whether the bundle or an artifact has them. */
function sourceNames({ build: { sources, vendored } }: TestBundle): string[] {
  const exported = sources.filter((source) => source.role !== 'private' && !isTestSource(source));
  return [...exported.map(exportName), ...vendored.map(({ name }) => name)];
}

/** `text!` and `json!` fetch a resource that a test has undefined. Karma's base was /base. */
function texts({ build }: TestBundle): Served[] {
  return build.sources
    .filter(({ prefixed, loaders }) => prefixed && /^(text|json)$/.test(`${loaders}`))
    .flatMap(({ name, file, content = build.readText(file) }) =>
      ['/', '/base/'].map((base) => ({ url: encodeURI(base + name), content })),
    );
}

const frameworks = (): Served[] => [
  library('mocha', 'mocha.js'),
  library('chai', 'chai.js'),
  library('sinon', 'pkg/sinon.js'),
  { url: '/globals.js', content: GLOBALS_SCRIPT + OLDER_FORMS_SCRIPT },
];

/** These scripts, and the page that loads them in order. */
function withPage(loaded: readonly Served[]): Served[] {
  const tags = loaded.map(({ url }) => `<script src="${url}"></script>`).join('\n');
  const page = `<!doctype html>\n<meta charset="utf-8">\n<link rel="icon" href="data:,">\n<title>calmjs</title>\n<body>\n${tags}\n`;
  return [{ url: '/', content: page }, ...loaded];
}

/** For tests that a site's toolchain has compiled into `files`. */
export function assembleModulePage(
  files: readonly Served[],
  moduleUrl: string,
  { artifacts, grep }: { artifacts: readonly string[]; grep: string | undefined },
): Served[] {
  const runner = runnerScript({ isAmd: false, moduleUrl, grep, scripts: [], sources: [] });
  const loaded = [
    ...frameworks(),
    ...artifacts.map((file, index) => artifact(file, index)),
    { url: '/runner.js', content: runner },
  ];
  return [...withPage(loaded), ...files];
}

export function assembleSite(
  bundle: TestBundle,
  run: { artifacts: readonly string[]; isAmd: boolean; grep: string | undefined },
): Served[] {
  const { isAmd, grep } = run;
  const classic = bundle.scripts.map(({ name, file }, index) => ({
    name,
    file,
    url: `/test-${index}.js`,
    content: readText(file),
  }));
  const scripts = classic.map(({ name, url }) => [name, url] as const);
  const loaded: Served[] = [
    ...frameworks(),
    // After the frameworks, which would otherwise define themselves as AMD modules.
    ...(isAmd
      ? [library('requirejs', 'require.js'), { url: '/loader.js', content: REQUIREJS_SCRIPT }]
      : []),
    ...run.artifacts.map((file, index) => artifact(file, index, bundle)),
    { url: '/bundle.js', content: bundle.output.code, map: bundle.output.map },
    {
      url: '/runner.js',
      content: runnerScript({
        isAmd,
        grep,
        scripts,
        sources: isAmd ? sourceNames(bundle) : [],
      }),
    },
  ];
  return [...withPage(loaded), ...classic, ...(isAmd ? texts(bundle) : [])];
}

function typeOf(url: string): string {
  if (url.endsWith('.wasm')) return 'application/wasm';
  const text = url === '/' ? 'html' : url.endsWith('.css') ? 'css' : 'javascript';
  return mediaType(url) ?? `text/${text}; charset=utf-8`;
}

/** Serves these files from memory on loopback, and nothing else. */
export async function serve(site: readonly Served[]): Promise<{ origin: string; close(): void }> {
  const byUrl = new Map(site.map((file) => [file.url, file.content]));
  let host = '';
  const server = createServer((request, response) => {
    // Checking the host keeps out a web page that points its own name at this machine.
    const url = request.url?.split('?')[0] ?? '';
    const content = request.headers.host === host ? byUrl.get(url) : undefined;
    response.writeHead(content === undefined ? 404 : 200, { 'content-type': typeOf(url) });
    response.end(content);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { origin: `http://${host}`, close: () => server.close().closeAllConnections() };
}
