import path from 'node:path';
import type { Build, Resolution, Resolver } from '@calmjs/core';
import { isFile, realPath } from '@calmjs/core/internal/files';
import { isStylesheet } from '@calmjs/core/internal/registry';
import { createResolver, isRelative, nodeModulesAbove } from '@calmjs/core/internal/resolve';
import type { Plan } from '../plan/plan.js';

/** What names mean in a site: the one resolver, with the project's overrides laid over it. */
export class Names {
  readonly scripts: Resolver;
  /** A build whose resolver knows the stylesheets. */
  readonly styleBuild: Build;
  readonly probed = new Set<string>();
  readonly #originals: ReadonlyMap<string, string>;

  constructor(
    private readonly plan: Plan,
    private readonly build: Build,
  ) {
    this.#originals = new Map([...plan.overrides].map(([original, file]) => [file, original]));
    const npm = new Map([
      ...[...plan.wanted.required.keys()].map((name) => [name, { external: false }] as const),
      ...build.npm,
    ]);
    const conditions = [plan.mode, ...(npm.has('svelte') ? ['svelte'] : [])];
    this.scripts = createResolver({ ...build, npm }, { conditions });
    const { paths } = plan.styles;
    this.styleBuild = {
      ...build,
      ...plan.styles,
      resolver: createResolver(plan.styles),
      // An override has the neighbours of the file that it replaces.
      paths: { ...paths, nameOf: (file) => paths.nameOf(this.#originals.get(file) ?? file) },
    };
  }

  /** An override that imports what it replaces gets the original, as a template that extends. */
  overridden(file: string, importer?: string): string {
    const other = this.plan.overrides.get(file);
    return other && other !== importer ? other : file;
  }

  /** The files from which a relative path in this one may start. */
  #origins(file: string): string[] {
    const original = this.#originals.get(file);
    return original ? [file, original] : [file];
  }

  #script(request: string, importer: string, style: 'import' | 'require'): Resolution {
    const found = this.scripts.resolve(request, importer, style);
    if (found.kind !== 'missing') return found;
    const original = this.#originals.get(importer);
    if (isRelative(request))
      return original ? this.scripts.resolve(request, original, style) : found;
    const sheet =
      isStylesheet(request) && this.styleBuild.resolver.resolveStylesheet(request, importer);
    return sheet ? { kind: 'file', ...sheet } : found;
  }

  script(request: string, importer: string, style: 'import' | 'require'): Resolution {
    const found = this.#script(request, importer, style);
    if (found.kind !== 'file') return found;
    const file = this.overridden(found.file, importer);
    if (file === found.file) return found;
    const source =
      found.source?.kind === 'resource' ? { ...found.source, file, content: undefined } : undefined;
    return { kind: 'file', file, source };
  }

  #existing(file: string): string | undefined {
    this.probed.add(file);
    return isFile(file) ? realPath(file) : undefined;
  }

  /** The file that a `url()` in a stylesheet names beside it. */
  beside(name: string, writtenIn: string): string | undefined {
    const places = this.#origins(writtenIn).map((origin) => path.resolve(origin, '..', name));
    const found = places.reduce<string | undefined>(
      (first, place) => first ?? this.#existing(place),
      undefined,
    );
    return found && this.overridden(found);
  }

  /** The file that a `url()` names in a front-end folder or an npm package. */
  asset(written: string, writtenIn: string): string | undefined {
    const name = written.replace(/^(~|pkg:)/, '');
    if (isRelative(name)) return undefined;
    const found = this.script(name, writtenIn, 'import');
    if (found.kind === 'file' && path.extname(found.file) === path.extname(name)) return found.file;
    // A package's `exports` seldom lists its fonts.
    return nodeModulesAbove(this.build.workingDir).reduce<string | undefined>(
      (first, folder) => first ?? this.#existing(path.join(folder, name)),
      undefined,
    );
  }

  allProbed(): string[] {
    return [...this.probed, ...this.scripts.probed, ...this.styleBuild.resolver.probed];
  }
}
