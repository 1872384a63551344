import path from 'node:path';
import type { Resolution, Resolver } from '@calmjs/core';
import { isUserError } from '@calmjs/core/internal/base';
import { isFile, isFolder, isInside, realPath, toPosix } from '@calmjs/core/internal/files';
import { isStylesheet } from '@calmjs/core/internal/registry';
import {
  createResolver,
  findStylesheet,
  foldersFor,
  type Inventory,
  isInStaticTree,
  isPythonName,
  isRelative,
  nodeModulesAbove,
  npmPackageFolder,
  type RequestKind,
  readInput,
} from '@calmjs/core/internal/resolve';
import { openStylesheets, type Stylesheets } from '@calmjs/toolchain-sass/internal';
import { CONFIG_FILE } from '../state.js';
import type { SiteSources } from './sources.js';
import { mirroredName, mirrorPathOf } from './static-mirror.js';

const INSTALL_HINT = 'It is declared, but not installed. Run calmjs build without --no-install.';

/** Such as `~icons/mdi/home` and `virtual:pwa-register`. */
const MADE_UP = /^(~|[a-z][a-z\d+.-]+:)/i;

export type ImportStyle = 'import' | 'require';

const withoutScheme = (request: string): string => request.replace(/^(~(?!\/)|pkg:)/, '');

/** Null for a name that is ambiguous or forbidden. The caller knows the line, and `explain` the reason. */
function unlessRefused<T>(find: () => T): T | null {
  try {
    return find();
  } catch (error) {
    if (isUserError(error)) return null;
    throw error;
  }
}

/** What names mean in a site: core's resolver, with aliases and overrides laid over it. */
export class SiteResolver {
  readonly scripts: Resolver;
  readonly styles: Resolver;
  readonly #inventory: Inventory;
  readonly #probed = new Set<string>();
  readonly #originals: ReadonlyMap<string, string>;

  constructor(
    private readonly site: SiteSources,
    private readonly aliases: Readonly<Record<string, unknown>>,
  ) {
    this.#originals = new Map([...site.overrides].map(([original, file]) => [file, original]));
    const npm = new Map([
      ...[...site.dependencies.required.keys()].map((name) => [name, { external: false }] as const),
      ...site.scripts.npm,
    ]);
    const conditions = [
      site.mode,
      ...(site.isServer ? ['node'] : []),
      ...site.languages.flatMap((item) => item.conditions ?? []),
    ];
    this.#inventory = { ...site.scripts, npm };
    this.scripts = createResolver(this.#inventory, { conditions, installHint: INSTALL_HINT });
    this.styles = createResolver({ ...site.styles, npm }, { installHint: INSTALL_HINT });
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

  /** Whether it is `@static/…` or `@py/…`, and no declared npm package's name. */
  isPythonName(request: string): boolean {
    return isPythonName(this.#inventory, request);
  }

  /** The file of public/ that a path such as `/logo.svg` means. A library's own comes first. */
  publicFile(address: string, writtenIn: string): string | undefined {
    const { publicFiles, graph } = this.site;
    if (publicFiles.size === 0 || !/^\/[^/]/.test(address)) return undefined;
    const library = graph.frontends.findLast((item) => isInside(item.path, writtenIn))?.name;
    const name = address.slice(1).normalize();
    return (library && publicFiles.get(`${library}/${name}`)) || publicFiles.get(name);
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

  /** `paths` that spell out the static folders for an editor must not settle a dispute between them. */
  #onlyRepeats(request: string, place: string): boolean {
    if (!this.isPythonName(request)) return false;
    const { root, scripts } = this.site;
    const names = [
      mirroredName(root, place),
      scripts.pythonFiles.staticAt(place)?.name,
      scripts.pythonFiles.importNameOf(place),
    ];
    return names.includes(path.posix.normalize(request));
  }

  /** The places that an alias or tsconfig.json's `paths` give a name. */
  #mapped(request: string): string[] {
    if (isRelative(request)) return [];
    if (path.isAbsolute(request)) return [this.site.links.real(request)];
    const { root, npmDir, settings } = this.site;
    return (settings.tsconfig?.placesOf(request) ?? []).flatMap((place) => {
      if (this.#onlyRepeats(request, place)) return [];
      // Its author expects the npm packages beside a package.json.
      const inNpm = isInside(root, place) && /[\\/]node_modules[\\/](.*)/s.exec(place)?.[1];
      if (!inNpm) return [place];
      return [...nodeModulesAbove(npmDir).map((folder) => path.join(folder, inNpm)), place];
    });
  }

  #mergedFolder(name: string): string | undefined {
    const { pythonFiles } = this.site.scripts;
    const isThere = pythonFiles.list(name).listed.some(isFolder);
    return isThere ? mirrorPathOf(this.site.root, name) : undefined;
  }

  /** The folder that a name such as `maps/locales` means in the user's own code. See `updateMirror`. */
  folder(written: string, from: string): string | undefined {
    const { scripts, npmDir } = this.site;
    if (path.isAbsolute(written) || scripts.paths.isInstalled(from)) return undefined;
    if (isRelative(written)) {
      const isStatic = isInStaticTree(scripts, path.join(from, '_'));
      const name = isStatic && scripts.pythonFiles.staticAt(path.join(from, written))?.name;
      return name ? this.#mergedFolder(name) : undefined;
    }
    const request = this.aliased(written) ?? written;
    if (this.isPythonName(request))
      return this.#mapped(request).find(isFolder) ?? this.#mergedFolder(request);
    const named = foldersFor(scripts, path.posix.join(request, '_')).map(({ folder, rest }) =>
      path.join(folder, rest, '..'),
    );
    // A pattern such as `@/*` matches only a name in the folder.
    const mapped = [
      ...this.#mapped(request),
      ...this.#mapped(path.posix.join(request, '_')).map(path.dirname),
    ];
    return [...mapped, ...named, npmPackageFolder(npmDir, request)].find(isFolder);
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
    const published = this.publicFile(request, importer);
    if (published) return { kind: 'file', file: published };
    const isOwn = this.isOwn(importer);
    const mapped = isOwn ? this.#mappedScript(request, importer, style) : undefined;
    const found = mapped ?? this.scripts.resolve(request, importer, style);
    if (found.kind !== 'missing' || found.isRefused) return found;
    const original = this.#originals.get(importer);
    if (isRelative(request))
      return original ? this.scripts.resolve(request, original, style) : found;
    const sheet =
      isStylesheet(request) &&
      unlessRefused(() => this.styles.resolveStylesheet(request, importer));
    if (sheet) return { kind: 'file', ...sheet };
    return (isOwn ? undefined : this.#mappedScript(request, importer, style)) ?? found;
  }

  /** `request` has been through `aliased`. */
  script(request: string, importer: string, style: ImportStyle): Resolution {
    const mirrored =
      isRelative(request) && mirroredName(this.site.root, path.resolve(importer, '..', request));
    const found = this.#script(mirrored || request, importer, style);
    if (found.kind !== 'file') return found;
    const file = this.overridden(found.file, importer);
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
        const folder = path.dirname(place);
        const name = path.basename(place);
        const file = findStylesheet(folder, name, this.#probed, fromImport);
        if (file) return { file };
      }
      const request = aliased === bare ? written : aliased;
      const find = () => this.styles.resolveStylesheet(request, importer, fromImport);
      return unlessRefused(find) ?? undefined;
    };
    return openStylesheets({
      // `stylesheet` has asked for a path already, and has looked at the aliases.
      resolver: { ...this.styles, resolveStylesheet, resolveUrl: () => undefined },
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
    for (const place of places) {
      this.#probed.add(place);
      if (isFile(place)) return realPath(place);
    }
    return undefined;
  }

  /** Null for a name that is refused. */
  #beside(name: string, writtenIn: string, importer?: string): string | null | undefined {
    if (name.startsWith('/')) return this.publicFile(name, writtenIn) ?? this.#firstFile([name]);
    if (this.isPythonName(withoutScheme(name))) return undefined;
    const original = this.#originals.get(writtenIn);
    const found = unlessRefused(
      () =>
        this.styles.resolveUrl(name, writtenIn) ??
        (original && this.styles.resolveUrl(name, original)),
    );
    return found && this.overridden(found, importer);
  }

  #named(written: string, writtenIn: string): string | undefined {
    const bare = withoutScheme(written);
    if (isRelative(bare)) return undefined;
    const name = this.aliased(bare) ?? bare;
    const found = path.isAbsolute(name)
      ? this.#mappedScript(name, writtenIn, 'import')
      : this.script(name, writtenIn, 'import');
    if (found?.kind === 'file' && path.extname(found.file) === path.extname(name))
      return found.file;
    if (this.isPythonName(name)) return undefined;
    // A package's `exports` seldom lists its fonts.
    return this.#firstFile(
      nodeModulesAbove(this.site.npmDir).map((folder) => path.join(folder, name)),
    );
  }

  /** The file that a `url()` names: beside its stylesheet, or by a name as in an import. */
  asset(name: string, writtenIn: string): string | undefined {
    const beside = this.#beside(name, writtenIn);
    return beside === null ? undefined : (beside ?? this.#named(name, writtenIn));
  }

  /** The file that an `@import` names, in any style language but Sass. */
  stylesheet(name: string, importer: string): string | undefined {
    const beside = this.#beside(name, importer, importer);
    if (beside === null) return undefined;
    return (
      beside ?? this.stylesheets(importer).find(name, importer)?.file ?? this.#named(name, importer)
    );
  }

  /** For a name that leads nowhere: who has it, and what to write. */
  explain(written: string, importer: string, kind: RequestKind): string {
    const bare = withoutScheme(written);
    const request = this.aliased(bare) ?? bare;
    const { settings } = this.site;
    if (path.isAbsolute(request) && request !== bare)
      return `The alias leads to ${request}, and no such file is there.`;
    // With `baseUrl` or a bare `*`, every name has a place, though nothing lies on the way to it.
    const [first = ''] = request.split('/');
    const isAlias = (place: string): boolean =>
      !toPosix(place).endsWith(`/${request}`) ||
      isFolder(place.slice(0, place.length - request.length + first.length));
    const place =
      !path.isAbsolute(request) && this.isOwn(importer) && this.#mapped(request).find(isAlias);
    if (place) return `${settings.tsconfig?.file} leads it to ${place}, and no such file is there.`;
    if (/^[@~]\//.test(request))
      return `It starts like an alias, and none is configured. Give it under resolve.alias in ${CONFIG_FILE}, or under paths in tsconfig.json.`;
    if (kind !== 'script') return this.styles.explain(request, importer, kind);
    const found = this.script(request, importer, 'import');
    if (bare !== written && found.kind === 'file') return `In a script, write ${bare}.`;
    if (/^(npm|jsr):/.test(written))
      return "This prefix is Deno's. Declare the package in package.json, and import it by its npm name.";
    if (MADE_UP.test(written) && !written.startsWith('node:'))
      return `No file or npm package has such a name. It is usually made up by a bundler's plugin: add one for Rsbuild in ${CONFIG_FILE}, or give the name under resolve.alias there.`;
    return found.kind === 'missing' ? found.hint : 'Check the path.';
  }
}
