import { readFileSync } from 'node:fs';
import path from 'node:path';
import { hash } from '../files/hash.js';
import { compareText } from '../files/json.js';
import { isFile, isFolder, isInside, joinInside, realPath, toPosix } from '../files/paths.js';
import { distributionsOf, type Graph } from '../graph/graph.js';
import type { Distribution } from '../python/distribution.js';
import { filesUnder } from '../registry/frontend-files.js';
import { otherDistributions } from '../registry/other-distributions.js';
import { type PackageRoot, packageRootsOf, recordOf } from '../registry/package-roots.js';
import { packagesIn } from '../registry/python-folders.js';
import {
  packageStaticRoots,
  projectStaticRoots,
  type StaticRoot,
} from '../registry/static-roots.js';
import {
  PY_PREFIX,
  type PythonName,
  type Refusal,
  readPythonName,
  refuseLink,
  refuseName,
  STATIC_PREFIX,
} from './python-names.js';

/** A file that a name leads to. */
export interface PythonFile {
  /** With its prefix. */
  readonly name: string;
  /** Absolute, with links followed. */
  readonly file: string;
  readonly distribution: Distribution;
}

export type PythonLookup = PythonFile | Refusal | undefined;

/** Where one root would have a name. */
interface Place {
  readonly path: string;
  readonly root: StaticRoot | PackageRoot;
}

const rankOf = ({ root }: Place): number => ('rank' in root ? root.rank : 0);
const below = (folder: string, file: string): string => toPosix(path.relative(folder, file));

const isSameFile = (a: Place, b: Place): boolean =>
  readFileSync(a.path).equals(readFileSync(b.path));

/** All that decides which file a name means: who has one, and whether equals in rank agree. */
const describePlaces = (places: readonly Place[]): string =>
  places
    .map((place) => {
      const first = places.find((other) => rankOf(other) === rankOf(place)) ?? place;
      return realPath(place.path) + (first === place || isSameFile(first, place) ? '' : ' differs');
    })
    .join('\n');

function deepest<T extends { folder: string }>(roots: readonly T[], file: string): T[] {
  return roots
    .filter(({ folder }) => isInside(folder, file))
    .sort((a, b) => b.folder.length - a.folder.length);
}

/**
 * The files that `@static/…` and `@py/…` name. Nothing is read until one of them is asked for.
 * A method that takes `probed` adds each path to it that its answer depends on.
 */
export class PythonFiles {
  readonly #project: Distribution | undefined;
  #packages: PackageRoot[] | undefined;
  #statics: StaticRoot[] | undefined;
  /** What the roots themselves depend on, and who has been told. */
  readonly #searched = new Set<string>();
  readonly #told = new WeakMap<Set<string>, number>();
  readonly #answers = new Map<string, string>();

  constructor(
    readonly graph: Graph,
    private readonly distributions: readonly Distribution[] = distributionsOf(graph),
  ) {
    this.#project = graph.projectRoot
      ? distributions.find(({ name }) => name === graph.name)
      : undefined;
  }

  /** For each name that was given to `find` or `list`, what `answerTo` said of it then. */
  get answers(): ReadonlyMap<string, string> {
    return this.#answers;
  }

  /** The packages that `@py/` can name, the project's own first. */
  packageRoots(): readonly PackageRoot[] {
    this.#packages ??= this.distributions.toReversed().flatMap((distribution) => {
      if (distribution === this.#project) return this.#ownPackages(distribution);
      this.#searched.add(recordOf(distribution));
      return packageRootsOf(this.graph.environment.interpreter, distribution);
    });
    return this.#packages;
  }

  #ownPackages(distribution: Distribution): PackageRoot[] {
    const root = this.graph.projectRoot ?? '';
    return [path.join(root, 'src'), root].flatMap((base) =>
      packagesIn(base)
        .filter((name) => name !== 'src' || isFile(path.join(base, name, '__init__.py')))
        .map((name) => ({ name, folder: realPath(path.join(base, name)), distribution })),
    );
  }

  /** The folders that `@static/` searches, in order. */
  staticRoots(): readonly StaticRoot[] {
    if (this.#statics) return this.#statics;
    const project = this.#project;
    const all = [
      ...(project ? projectStaticRoots(this.graph, project, this.#searched) : []),
      ...this.packageRoots()
        .filter(({ distribution }) => distribution !== project)
        .flatMap((root) => packageStaticRoots(root, this.#searched)),
    ];
    this.#statics = all.filter((root) => all.find(({ folder }) => folder === root.folder) === root);
    return this.#statics;
  }

  /** Whether anything has asked for the static folders. If so, a new one can change the build. */
  get usesStatic(): boolean {
    return this.#statics !== undefined;
  }

  /** Whether a path was looked at to find the folders, and not to find a name in them. */
  wasSearched(place: string): boolean {
    return this.#searched.has(place);
  }

  #places({ prefix, rest }: PythonName, probed?: Set<string>): Place[] {
    const under = (root: Place['root'], name: string): Place[] => {
      const place = name ? joinInside(root.folder, name) : root.folder;
      return place ? [{ path: place, root }] : [];
    };
    const places =
      prefix === STATIC_PREFIX
        ? this.staticRoots().flatMap((root) => under(root, rest))
        : this.packageRoots()
            .filter(({ name }) => `${rest}/`.startsWith(`${name}/`))
            .flatMap((root) => under(root, rest.slice(root.name.length + 1)));
    if (probed && this.#told.get(probed) !== this.#searched.size) {
      for (const place of this.#searched) probed.add(place);
      this.#told.set(probed, this.#searched.size);
    }
    return places;
  }

  /** Every path that a name may stand for, present or not, the winning one first. */
  placesOf(request: string, probed?: Set<string>): string[] {
    const name = readPythonName(request);
    if ('refusal' in name || refuseName(name.rest)) return [];
    return [...new Set(this.#places(name, probed).map((place) => place.path))];
  }

  /** A namespace's folder also holds what distributions outside the graph have put there. */
  #isOthers({ root }: Place, name: string): boolean {
    if (!('name' in root) || !root.files) return false;
    const lists = ({ files }: PackageRoot): boolean => !!files?.has(name);
    const { interpreter } = this.graph.environment;
    return (
      !this.packageRoots().some(lists) &&
      otherDistributions(this.graph).some((other) => packageRootsOf(interpreter, other).some(lists))
    );
  }

  #existing(name: PythonName, probed?: Set<string>): Place[] {
    return this.#places(name, probed).filter((place) => {
      probed?.add(place.path);
      return isFile(place.path) && !this.#isOthers(place, name.rest);
    });
  }

  #fileAt({ prefix, rest }: PythonName, place: Place): PythonFile {
    const file = realPath(place.path);
    const owner = prefix === PY_PREFIX ? this.packageAt(place.path) : undefined;
    return { name: prefix + rest, file, distribution: (owner ?? place.root).distribution };
  }

  /** Every file that has this name, the winning one first. */
  rivalsFor(request: string): PythonFile[] {
    const name = readPythonName(request);
    if ('refusal' in name || refuseName(name.rest)) return [];
    const files = this.#existing(name).map((place) => this.#fileAt(name, place));
    return files.filter((item) => files.find(({ file }) => file === item.file) === item);
  }

  /**
   * The file with exactly this name. An `importer` that has the name itself gets the file that it
   * overrides. Where packages differ, the one in the folder `home` is taken.
   */
  find(
    request: string,
    probed?: Set<string>,
    { importer, home }: { importer?: string | undefined; home?: string | undefined } = {},
  ): PythonLookup {
    const name = readPythonName(request);
    if ('refusal' in name) return name;
    const refused = refuseName(name.rest);
    if (refused) return refused;
    const all = this.#existing(name, probed);
    const whole = name.prefix + name.rest;
    if (!this.#answers.has(whole) && name.rest) this.#answers.set(whole, describePlaces(all));
    const own = all.findIndex((place) => realPath(place.path) === importer);
    const isOverride = own === 0 && all.some((place) => rankOf(place) > rankOf(all[0] ?? place));
    const places = isOverride ? all.slice(1) : all;
    const equals = places.filter((place) => rankOf(place) === rankOf(places[0] ?? place));
    const atHome = equals.find(({ root }) => root.folder === home);
    const winner = atHome ?? equals[0];
    if (!winner) return undefined;
    const isAgreed =
      atHome ||
      name.prefix === PY_PREFIX ||
      equals.slice(1).every((other) => isSameFile(other, winner));
    if (!isAgreed) return this.#ambiguity(name, equals);
    return refuseLink(winner.path, winner.root.folder) ?? this.#fileAt(name, winner);
  }

  #ambiguity({ rest }: PythonName, places: readonly Place[]): Refusal {
    const owners = [...new Set(places.map(({ root }) => root.distribution.name))];
    const who = owners.length > 1 ? owners.join(' and ') : `Several apps of ${owners[0]}`;
    const names = places.map((place) => this.importNameOf(place.path) ?? place.path);
    return {
      refusal: `${who} have different files at ${rest}. Name the one that you mean: ${names.join(' or ')}.`,
    };
  }

  /**
   * The names of the files under a folder such as `@static/app/icons`, at any depth and sorted.
   * `listed` gets the folders whose listing that depends on. `find` says which file has each name.
   */
  list(request: string, probed?: Set<string>): { names: string[]; listed: string[] } {
    const name = readPythonName(request);
    if ('refusal' in name) return { names: [], listed: [] };
    const start = name.prefix + (name.rest ? `${name.rest}/` : '');
    if (!this.#answers.has(start)) this.#answers.set(start, this.answerTo(start));
    return this.#list(start, probed);
  }

  #list(start: string, probed?: Set<string>): { names: string[]; listed: string[] } {
    const listed = this.placesOf(start, probed);
    const names = listed
      .filter(isFolder)
      .flatMap((folder) => filesUnder(folder, start))
      .filter((item) => !refuseName(item.name) && !refuseName(path.basename(item.file)))
      .map((item) => item.name);
    return { names: [...new Set(names)].sort(compareText), listed };
  }

  /** A text that changes when a name may mean another file. A folder's name ends in a slash. */
  answerTo(request: string): string {
    const name = readPythonName(request);
    if ('refusal' in name) return '';
    if (!request.endsWith('/')) return describePlaces(this.#existing(name));
    const { names, listed } = this.#list(request);
    return hash('sha256', [...listed.filter(isFolder), ...names].join('\n'));
  }

  /** The package that a file is in. In a shared namespace, the installer's list decides. */
  packageAt(file: string): PackageRoot | undefined {
    const mayBe = this.#packages || this.#mayBeStatic(file) || this.#mayBeImported(file);
    const roots = mayBe ? deepest(this.packageRoots(), file) : [];
    return (
      roots.find((root) => root.files?.has(`${root.name}/${below(root.folder, file)}`)) ?? roots[0]
    );
  }

  /** As in `@py/app/static/app/a.js`. */
  importNameOf(file: string): string | undefined {
    const root = this.packageAt(file);
    return root && PY_PREFIX + path.posix.join(root.name, below(root.folder, file));
  }

  /** Cheap, and false for the paths that an ordinary build looks at. */
  #mayBeImported(file: string): boolean {
    const folder = path.dirname(file);
    return (
      !file.includes(`${path.sep}node_modules${path.sep}`) &&
      this.graph.environment.interpreter.searchPath.some(
        (entry) => entry !== folder && isInside(entry, folder),
      )
    );
  }

  #mayBeStatic(file: string): boolean {
    return (
      (file + path.sep).includes(`${path.sep}static${path.sep}`) ||
      !!this.graph.settings?.staticDirs.some((folder) => isInside(folder, file))
    );
  }

  /** The static folder that a path is in, and its name in the merged tree. */
  staticAt(file: string): { root: StaticRoot; name: string } | undefined {
    const [root] =
      this.#statics || this.#mayBeStatic(file) ? deepest(this.staticRoots(), file) : [];
    return root && { root, name: STATIC_PREFIX + below(root.folder, file) };
  }

  /** The distribution that has this file in a package or in a static folder. */
  ownerOf(file: string): Distribution | undefined {
    return (this.packageAt(file) ?? this.staticAt(file)?.root)?.distribution;
  }
}
