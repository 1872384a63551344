import { setTimeout as sleep } from 'node:timers/promises';
import { errorMessage } from '@calmjs/core/internal/base';
import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import { ASSET_FOLDER } from '../engine/config.js';
import type { Job } from '../engine/job.js';
import { STYLESHEET } from '../engine/rules.js';
import { COMPILED_EVENT, PREVIEW_EVENT, SKIP_PREVIEWED } from './page-script.js';
import {
  type Excerpt,
  fileOf,
  type PreviewCompiler,
  startPreviewCompiler,
} from './preview-compiler.js';
import { type Sheet, sheetsIn, withRenewed } from './style-previews.js';

const COMPONENT = /\.[jt]sx?$/;
/** More are a checkout or a formatter, and nobody is watching the page. */
const MOST_FILES = 3;
/** The site's compilation takes every core, so it lets the page go first. */
const HEAD_START_MS = 30;
/** By then the first page has loaded. */
const WARM_UP_AFTER_MS = 1000;

/** A project's plugin may not expect two compilers. */
export function canPreview({ plan }: Job): boolean {
  const { plugins, tools, environments } = plan.settings.custom;
  return !(plugins || tools || environments);
}

/**
 * The engine links the whole site for each edit, in time that grows with the site. So an edited
 * component or stylesheet is first compiled alone and sent ahead, as a preview.
 */
export class Previews {
  #compiler: Promise<PreviewCompiler> | undefined;
  /** The site's last compilation, if it had no errors. */
  #last: Rspack.Compilation | undefined;
  /** The files of the last preview, by address. */
  #offered = new Map<string, string>();
  readonly #changed = new Set<string>();
  #count = 0;
  #warmUp: NodeJS.Timeout | undefined;

  constructor(
    private readonly job: Job,
    private readonly plugins: RsbuildPlugin[],
    private readonly send: (event: string, data: object) => void,
  ) {}

  apply(compiler: Rspack.Compiler): void {
    const { Compilation, sources } = compiler.rspack;
    compiler.hooks.watchRun.tapPromise({ name: 'calmjs', stage: -1 }, () =>
      this.#preview(compiler).catch((error: unknown) =>
        this.job.build.log.info(`no preview of this edit: ${errorMessage(error)}`),
      ),
    );
    compiler.hooks.thisCompilation.tap('calmjs', (compilation) => {
      this.#last = undefined;
      if (this.#count === 0) return;
      const stage = Compilation.PROCESS_ASSETS_STAGE_ADDITIONS;
      compilation.hooks.processAssets.tap({ name: 'calmjs', stage }, (assets) => {
        for (const name of Object.keys(assets).filter((key) => key.endsWith('.hot-update.mjs')))
          compilation.updateAsset(name, (old) => new sources.ConcatSource(old, SKIP_PREVIEWED));
      });
    });
    compiler.hooks.done.tap('calmjs', ({ compilation }) => {
      if (compilation.errors.length === 0) this.#last = compilation;
      this.send(COMPILED_EVENT, { hash: compilation.hash });
      this.#warmUp ??= setTimeout(() => this.#start().catch(() => {}), WARM_UP_AFTER_MS);
    });
  }

  #start(): Promise<PreviewCompiler> {
    this.#compiler ??= startPreviewCompiler(this.job, this.plugins);
    return this.#compiler;
  }

  /** The engine skips a file that only hands on exports, and has to see as much to do the same. */
  #excerpt(compilation: Rspack.Compilation, files: readonly string[]): Excerpt {
    // A file is most often edited again, and then the search is short.
    const edited = files.flatMap((file) => {
      const among = (modules: Iterable<Rspack.Module>) =>
        [...modules].filter((module) => fileOf(module) === file);
      const recent = among(compilation.builtModules);
      return recent.length > 0 ? recent : among(compilation.modules);
    });
    const reexports = new Map<string, Set<string>>();
    const reached = new Set(edited);
    for (const module of reached) {
      for (const link of compilation.moduleGraph.getOutgoingConnections(module)) {
        const { type, request = '' } = link.dependency;
        if (type === 'esm export import') {
          const file = fileOf(module);
          reexports.set(file, (reexports.get(file) ?? new Set()).add(request));
        } else if (!edited.includes(module)) continue;
        if (link.resolvedModule) reached.add(link.resolvedModule);
      }
    }
    return { files: new Set(edited.map(fileOf)), reexports };
  }

  /** Without React, and in an entry, an edited script reloads the page. */
  #components(edited: readonly string[]): string[] {
    const { plan, layout, entries } = this.job;
    const files = edited.filter((file) => COMPONENT.test(file));
    const isEntry = (file: string): boolean =>
      entries.some((entry) => entry.file === layout.real(file));
    return plan.dependencies.required.has('react') && !files.some(isEntry) ? files : [];
  }

  /** Tailwind's, and the blocks of a component, depend on more than their own compiling. */
  #sheets(compilation: Rspack.Compilation, edited: readonly string[]): Sheet[] {
    const files = edited.filter((file) => STYLESHEET.test(file));
    if (files.length === 0) return [];
    const sheets = sheetsIn(compilation).filter(({ module }) =>
      [...(module.buildInfo.fileDependencies ?? [])].some((file) => files.includes(file)),
    );
    const standsAlone = ({ module }: Sheet): boolean =>
      STYLESHEET.test(fileOf(module)) && !this.job.scanned.sheets.has(fileOf(module));
    return sheets.length <= MOST_FILES && sheets.every(standsAlone) ? sheets : [];
  }

  async #preview({
    modifiedFiles = new Set(),
    removedFiles = new Set(),
  }: Rspack.Compiler): Promise<void> {
    for (const file of [...modifiedFiles, ...removedFiles]) this.#changed.add(file);
    const last = this.#last;
    const components = this.#components([...modifiedFiles]);
    if (!last || components.length > MOST_FILES) return;
    const { hash } = last;
    const sheets = this.#sheets(last, [...modifiedFiles]);
    const { files, reexports } = this.#excerpt(last, components);
    const all = new Set([...files, ...sheets.map(({ module }) => fileOf(module))]);
    if (all.size === 0) return;
    const compiled = await (await this.#start()).compile({ files: all, reexports }, this.#changed);
    this.#changed.clear();
    if (!compiled) return;

    const query = `?preview=${++this.#count}`;
    const styles = withRenewed(last, sheets, compiled.styles);
    const code = files.size > 0 ? compiled.script : undefined;
    const script = code && `${ASSET_FOLDER}/${this.#count}.preview.mjs`;
    this.#offered = new Map([...styles].map(([file, text]) => [`/${file}${query}`, text]));
    if (code) this.#offered.set(`/${script}`, code);
    if (this.#offered.size === 0) return;
    this.send(PREVIEW_EVENT, { hash, script, styles: [...styles.keys()], query });
    await sleep(HEAD_START_MS);
  }

  fileAt(url = ''): { type: string; text: string } | undefined {
    const text = this.#offered.get(url);
    const type = url.endsWith('.mjs') ? 'text/javascript' : 'text/css';
    return text === undefined ? undefined : { type, text };
  }

  async close(): Promise<void> {
    clearTimeout(this.#warmUp);
    await this.#compiler?.then(
      (compiler) => compiler.close(),
      () => {},
    );
  }
}
