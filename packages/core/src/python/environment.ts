import path from 'node:path';
import { CalmjsError, isUserError } from '../base/errors.js';
import { isFile } from '../files/paths.js';
import { type TemporaryFolder, temporaryFolder } from '../files/temporary.js';
import { blaming, type Distribution, headerFile, readDistribution } from './distribution.js';
import { withoutBuildLeftovers } from './editable.js';
import { listInstallations } from './installations.js';
import { findInterpreter, type Interpreter, type InterpreterOptions } from './interpreter.js';
import { normalizeName } from './names.js';
import { unpackZip } from './zip.js';

/** A Python environment. Metadata is read only for the distributions that are asked for. */
export interface Environment {
  readonly interpreter: Interpreter;
  /** The normalised name of everything installed. */
  readonly names: readonly string[];
  find(name: string): Promise<Distribution | undefined>;
  /** Removes the unpacked copies of zipped distributions. Exiting does that too. */
  close(): void;
}

/** Lists what is installed now, without running the interpreter again. */
export async function environmentOf(interpreter: Interpreter): Promise<Environment> {
  const installations = await listInstallations(interpreter.searchPath);
  const distributions = new Map<string, Promise<Distribution | undefined>>();
  const copies: TemporaryFolder[] = [];

  async function unpack(archive: string): Promise<string> {
    const copy = temporaryFolder();
    copies.push(copy);
    await unpackZip(archive, copy.path);
    return copy.path;
  }

  async function read(key: string): Promise<Distribution | undefined> {
    const candidates = withoutBuildLeftovers(installations.get(key) ?? []);
    // An uninstaller can leave an emptied folder in front of the live one.
    const chosen =
      (candidates.length > 1 ? candidates : []).find(
        ({ location, metadata }) => isFile(location) || headerFile(path.join(location, metadata)),
      ) ?? candidates[0];
    if (!chosen) return undefined;
    const archive = isFile(chosen.location) ? chosen.location : undefined;
    const location = archive ? await unpack(archive) : chosen.location;
    const place = { location, archive, metadataPath: path.join(location, chosen.metadata) };
    try {
      const name = path.basename(
        chosen.metadata === 'EGG-INFO' ? chosen.location : chosen.metadata,
      );
      return blaming(name.replace(/-\d.*|\.[^.]+$/, ''), () => readDistribution(place));
    } catch (error) {
      throw withArchivePaths(error, [place]);
    }
  }

  return {
    interpreter,
    names: [...installations.keys()],
    find(name) {
      const key = normalizeName(name);
      const distribution = distributions.get(key) ?? read(key);
      distributions.set(key, distribution);
      return distribution;
    },
    close() {
      for (const copy of copies.splice(0)) copy.remove();
    },
  };
}

export async function openEnvironment(options: InterpreterOptions = {}): Promise<Environment> {
  return environmentOf(await findInterpreter(options));
}

/** Every readable distribution, for the rare search that looks beyond the graph. */
export async function allDistributions(environment: Environment): Promise<Distribution[]> {
  const found = await Promise.all(
    environment.names.map((name) => environment.find(name).catch(() => undefined)),
  );
  return found.filter((distribution) => distribution !== undefined);
}

type Unpacked = Pick<Distribution, 'location' | 'archive'>;

/** Makes a text name the installed zip files rather than their unpacked copies. */
function showArchivePaths(text: string, places: readonly Unpacked[]): string {
  return places.reduce(
    (shown, { location, archive }) => (archive ? shown.split(location).join(archive) : shown),
    text,
  );
}

export function withArchivePaths(error: unknown, places: readonly Unpacked[]): unknown {
  if (!isUserError(error)) return error;
  const message = showArchivePaths(error.message, places);
  if (message === error.message) return error;
  return new CalmjsError(message, { hint: error.hint, cause: error });
}
