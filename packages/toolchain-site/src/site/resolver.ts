import path from 'node:path';
import type { Resolution, Resolver } from '@calmjs/core';
import { isFile, isFolder, isInside, realPath, toPosix } from '@calmjs/core/internal/files';
import { isStylesheet } from '@calmjs/core/internal/registry';
import {
  createResolver,
  findStylesheet,
  foldersFor,
  isRelative,
  nodeModulesAbove,
  readInput,
} from '@calmjs/core/internal/resolve';
import { openStylesheets, type Stylesheets } from '@calmjs/toolchain-sass/internal';
import { withoutEditorCopy } from '../install/index.js';
import type { Site } from './site.js';

const INSTALL_HINT = 'It is declared, but not installed. Run calmjs build without --no-install.';

export type ImportStyle = 'import' | 'require';

/** What names mean in a site: core's resolver, with aliases and overrides laid over it. */
export class SiteResolver {
  readonly scripts: Resolver;
  readonly styles: Resolver;
  readonly #probed = new Set<string>();
  readonly #originals: ReadonlyMap<string, string>;

  constructor(
    private readonly site: Site,
    private readonly aliases: Readonly<Record<string, unknown>>,
  ) {
    this.#originals = new Map([...site.overrides].map(([original, file]) => [file, original]));
    const npm = new Map([
      ...[...site.dependencies.required.keys()].map((name) => [name, { external: false }] as const),
      ...site.scripts.npm,
    ]);
    const conditions = [site.mode, ...site.languages.flatMap((item) => item.conditions ?? [])];
    this.scripts = createResolver(
      { ...site.scripts, npm },
      { conditions, installHint: INSTALL_HINT },
    );
    this.styles = createResolver(site.styles);
  }

  /** Every path that has been looked at, present or not. */
  get probed(): string[] {
    return [...this.#probed, ...this.scripts.probed, ...this.styles.probed];
  }

  /** The Python package that a file comes from. */
  ownerOf(file: string): string | undefined {
    return this.scripts.ownerOf(file) ?? this.styles.ownerOf(file);
  }

  /** Whether the file is the user's to mend: neither npm's nor another Python package's. */
  isOwn(file: string): boolean {
    const { graph, scripts } = this.site;
    return !scripts.paths.isInstalled(file) && (this.ownerOf(file) ?? graph.name) === graph.name;
  }

  /** An override that imports what it replaces gets the original, as a template that extends. */
  overridden(file: string, importer?: string): string {
    const other = this.site.overrides.get(file);
    return other && other !== importer ? other : file;
  }

  /** What `resolve.alias` makes of a name. Undefined for an alias that is no plain text. */
  aliased(request: string): string | undefined {
    for (const [key, target] of Object.entries(this.aliases)) {
      const name = key.replace(/\$$/, '');
      if (request !== name && (key !== name || !request.startsWith(`${name}/`))) continue;
      return typeof target === 'string' ? target + request.slice(name.length) : undefined;
    }
    return request;
  }

  /** The places that an alias or tsconfig.json's `paths` give a name. */
  #mapped(request: string): string[] {
    if (isRelative(request)) return [];
    if (path.isAbsolute(request)) return [this.site.links.real(request)];
    const { root, npmDir, settings } = this.site;
    return (settings.tsconfig?.placesOf(request) ?? []).flatMap((place) => {
      // Its author expects the npm packages beside a package.json.
      const inNpm = isInside(root, place) && /[\\/]node_modules[\\/].*/s.exec(place)?.[0];
      return inNpm ? [npmDir + inNpm, place] : [place];
    });
  }

  /** The folder that a name such as `maps/locales` means in the user's own code. */
  folder(written: string, from: string): string | undefined {
    const { scripts, npmDir } = this.site;
    if (isRelative(written) || path.isAbsolute(written) || scripts.paths.isInstalled(from))
      return undefined;
    const request = this.aliased(written) ?? written;
    const named = foldersFor(scripts, path.posix.join(request, '_')).map(({ folder, rest }) =>
      path.join(folder, rest, '..'),
    );
    return [...this.#mapped(request), ...named, path.join(npmDir, 'node_modules', request)].find(
      isFolder,
    );
  }

  #mappedScript(request: string, importer: string, style: ImportStyle): Resolution | undefined {
    for (const place of this.#mapped(request)) {
      const way = `./${toPosix(path.relative(path.dirname(importer), place))}`;
      const found = this.scripts.resolve(way, importer, style);
      if (found.kind === 'file' && !found.file.endsWith('.d.ts')) return found;
    }
    return undefined;
  }

  #script(request: string, importer: string, style: ImportStyle): Resolution {
    const isOwn = this.isOwn(importer);
    const mapped = isOwn ? this.#mappedScript(request, importer, style) : undefined;
    const found = mapped ?? this.scripts.resolve(request, importer, style);
    if (found.kind !== 'missing') return found;
    const original = this.#originals.get(importer);
    if (isRelative(request))
      return original ? this.scripts.resolve(request, original, style) : found;
    const sheet = isStylesheet(request) && this.styles.resolveStylesheet(request, importer);
    if (sheet) return { kind: 'file', ...sheet };
    return (isOwn ? undefined : this.#mappedScript(request, importer, style)) ?? found;
  }

  /** `request` has been through `aliased`. */
  script(request: string, importer: string, style: ImportStyle): Resolution {
    const found = this.#script(request, importer, style);
    if (found.kind !== 'file') return found;
    const file = this.overridden(withoutEditorCopy(this.site, found.file), importer);
    if (file === found.file) return found;
    const source =
      found.source?.kind === 'resource' ? { ...found.source, file, content: undefined } : undefined;
    return { kind: 'file', file, source };
  }

  /** What Sass imports through. It notes each file that it reads or misses. */
  stylesheets(root: string): Stylesheets {
    const { styles, log } = this.site;
    const resolveStylesheet: Resolver['resolveStylesheet'] = (written, importer, fromImport) => {
      const bare = written.replace(/^~(?!\/)/, '');
      const aliased = this.aliased(bare) ?? bare;
      const isMapped = path.isAbsolute(aliased) ? aliased !== bare : this.isOwn(importer ?? root);
      for (const place of isMapped ? this.#mapped(aliased) : []) {
        const [folder, name] = [path.dirname(place), path.basename(place)];
        const file = findStylesheet(folder, name, this.#probed, fromImport);
        if (file) return { file };
      }
      const request = aliased === bare ? written : aliased;
      return this.styles.resolveStylesheet(request, importer, fromImport);
    };
    return openStylesheets({
      resolver: { ...this.styles, resolveStylesheet },
      readText: (file) => readInput({ ...styles, log }, file),
      replace: (file, importer) => (file === root ? file : this.overridden(file, importer)),
      // An override has the neighbours of the file that it replaces.
      paths: {
        ...styles.paths,
        nameOf: (file) => styles.paths.nameOf(this.#originals.get(file) ?? file),
      },
    });
  }

  #firstFile(places: readonly string[]): string | undefined {
    const found = places.find((place) => this.#probed.add(place) && isFile(place));
    return found && realPath(found);
  }

  #beside(name: string, writtenIn: string, importer?: string): string | undefined {
    const origins = [writtenIn, this.#originals.get(writtenIn) ?? writtenIn];
    const found = this.#firstFile(origins.map((origin) => path.resolve(origin, '..', name)));
    return found && this.overridden(found, importer);
  }

  #named(written: string, writtenIn: string): string | undefined {
    const bare = written.replace(/^(~(?!\/)|pkg:)/, '');
    if (isRelative(bare)) return undefined;
    const name = this.aliased(bare) ?? bare;
    const found = path.isAbsolute(name)
      ? this.#mappedScript(name, writtenIn, 'import')
      : this.script(name, writtenIn, 'import');
    if (found?.kind === 'file' && path.extname(found.file) === path.extname(name))
      return found.file;
    // A package's `exports` seldom lists its fonts.
    return this.#firstFile(
      nodeModulesAbove(this.site.npmDir).map((folder) => path.join(folder, name)),
    );
  }

  /** The file that a `url()` names: beside its stylesheet, or by a name as in an import. */
  asset(name: string, writtenIn: string): string | undefined {
    return this.#beside(name, writtenIn) ?? this.#named(name, writtenIn);
  }

  /** The file that an `@import` names, in any style language but Sass. */
  stylesheet(name: string, importer: string): string | undefined {
    return (
      this.#beside(name, importer, importer) ??
      this.stylesheets(importer).find(name, importer)?.file ??
      this.#named(name, importer)
    );
  }
}
