import path from 'node:path';
import type { Build, Resolution, Resolver } from '@calmjs/core';
import { isFile, isFolder, isInside, realPath, toPosix } from '@calmjs/core/internal/files';
import { sectionOf } from '@calmjs/core/internal/manifest';
import { isStylesheet } from '@calmjs/core/internal/registry';
import {
  createResolver,
  foldersFor,
  isRelative,
  nodeModulesAbove,
  npmPackageName,
} from '@calmjs/core/internal/resolve';
import { copiesIn } from '../install/editor-copies.js';
import type { Plan } from '../plan/plan.js';

const INSTALL_HINT = 'It is declared, but not installed. Run calmjs build without --no-install.';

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
      ...[...plan.dependencies.required.keys()].map((name) => [name, { external: false }] as const),
      ...build.npm,
    ]);
    const conditions = [plan.mode, ...(npm.has('svelte') ? ['svelte'] : [])];
    this.scripts = createResolver({ ...build, npm }, { conditions, installHint: INSTALL_HINT });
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

  /** The places that tsconfig.json's `paths` give a name, the longest pattern's first. */
  #mapped(request: string): string[] {
    const { compilerOptions } = this.plan.settings;
    return Object.entries(sectionOf(compilerOptions, 'paths'))
      .sort(([a], [b]) => b.length - a.length)
      .flatMap(([pattern, targets]) => {
        const [start = '', end] = pattern.split('*');
        const matches =
          end === undefined
            ? request === start
            : request.startsWith(start) && request.endsWith(end);
        const middle = request.slice(start.length, request.length - (end?.length ?? 0));
        return [matches ? targets : []].flat().map((target) =>
          path.resolve(
            String(compilerOptions.baseUrl),
            String(target).replace('*', () => middle),
          ),
        );
      });
  }

  /** The folder that a name such as `maps/locales` means in the user's own code. */
  folder(request: string, from: string): string | undefined {
    if (isRelative(request) || path.isAbsolute(request) || this.build.paths.isInstalled(from))
      return undefined;
    const named = foldersFor(this.build, path.posix.join(request, '_')).map(({ folder, rest }) =>
      path.join(folder, rest, '..'),
    );
    return [
      ...this.#mapped(request),
      ...named,
      path.join(this.build.workingDir, 'node_modules', request),
    ].find(isFolder);
  }

  #script(request: string, importer: string, style: 'import' | 'require'): Resolution {
    const { settings, graph } = this.plan;
    const isOwn = settings.compilerOptions.paths && this.scripts.ownerOf(importer) === graph.name;
    for (const place of isOwn && !isRelative(request) ? this.#mapped(request) : []) {
      const mapped = this.scripts.resolve(
        `./${toPosix(path.relative(path.dirname(importer), place))}`,
        importer,
        style,
      );
      if (mapped.kind === 'file' && !mapped.file.endsWith('.d.ts')) return mapped;
    }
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
    const file = this.overridden(this.#uncopied(found.file), importer);
    if (file === found.file) return found;
    const source =
      found.source?.kind === 'resource' ? { ...found.source, file, content: undefined } : undefined;
    return { kind: 'file', file, source };
  }

  /** A relative path into the project's node_modules finds the copy that is there for editors. */
  #uncopied(file: string): string {
    const { root, npmDir } = this.plan;
    if (npmDir === root || !isInside(path.join(root, 'node_modules'), file)) return file;
    const name = npmPackageName(toPosix(path.relative(path.join(root, 'node_modules'), file)));
    const original = npmDir + file.slice(root.length);
    return copiesIn(root).includes(name) && isFile(original) ? original : file;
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
