// What `calmjs add` writes for each of its operands.
import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import { isFolder, statOf, toPosix } from '@calmjs/core/internal/files';
import {
  type Dependency,
  dependenciesIn,
  manifestIn,
  memberNames,
  readManifest,
} from '@calmjs/core/internal/managers';
import { isRange, localPath, splitSpec, unalias } from '@calmjs/core/internal/manifest';
import { writeIfChanged } from '../state.js';
import { manifestText } from './edit-manifest.js';
import { lockFilesOf } from './inputs.js';
import { removeUntrusted } from './install-record.js';
import type { InstallJob } from './job.js';
import { ManagerSession } from './manager-session.js';

const NAME = /^(@[\w~-][\w.~-]*\/)?[a-z\d~][\w.~-]*$/i;
const PIP_STYLE = /^((?:@[\w.-]+\/)?\w[\w.-]*)\s*((?:[=~!]=|[<>]).*)$/;

/** An operand. What it leaves open is for the package manager to say. */
interface Wish {
  /** As the manager gets it. */
  readonly spec: string;
  readonly name?: string | undefined;
  /** A path in it starts at the folder of the project's package.json. */
  readonly range?: string | undefined;
}

function refusePipStyle(spec: string): void {
  const [, name, versions] = PIP_STYLE.exec(spec) ?? [];
  if (!name || !versions) return;
  const range = versions.replace(/==/g, '').replace(/\s*,\s*/g, ' ');
  const example = isRange(range) && !versions.includes('~=') ? range : '^1.2';
  throw new CalmjsError(`'${spec}' is written as for pip`, {
    hint: `npm puts an @ before the versions, as in calmjs add "${name}@${example}".`,
  });
}

function readOperand(spec: string, { root, dependencies }: InstallJob): Wish {
  refusePipStyle(spec);
  const [written, range] = splitSpec(spec);
  const name = NAME.test(written) && !localPath(written, root) ? written : undefined;
  const looksLikeSource = /^[^\s-].*[/:.]|^\./.test(spec);
  if (!name && !looksLikeSource) {
    throw new CalmjsError(`'${spec}' is not the name of an npm package`, {
      hint: 'Write NAME or NAME@RANGE, as in dayjs@^1.11.',
    });
  }
  const place = localPath(name ? (range ?? '') : spec, root);
  if (place) {
    if (!statOf(place)) throw new CalmjsError(`cannot add ${spec}: ${place} does not exist`);
    const local = `file:${toPosix(path.relative(dependencies.project.folder, place)) || '.'}`;
    const ownName = isFolder(place) ? readManifest(place).name : undefined;
    return { spec: local, name: name ?? ownName?.toString(), range: local };
  }
  if (!name || !range) return { spec, name };
  const isAliasWithoutRange = /^npm:.[^@]*$/.test(range);
  const isFinal = /^(workspace|catalog):/.test(range) || isRange(unalias(name, range).wanted);
  return { spec, name, range: isFinal && !isAliasWithoutRange ? range : undefined };
}

/** The manager knows the registries, the name behind an address, and how the project wants a version saved. */
function askManager(session: ManagerSession, wishes: readonly Wish[]): Promise<Dependency[]> {
  const { project, driver } = session;
  const file = manifestIn(project.folder);
  return session.restoring({ always: [file, ...lockFilesOf(project)] }, async () => {
    writeIfChanged(file, manifestText(file));
    const before = new Map(dependenciesIn(readManifest(project.folder)).toReversed());
    await session.resolve(driver.add(wishes.map(({ spec }) => spec)), project.folder);
    const after = new Map(dependenciesIn(readManifest(project.folder)).toReversed());
    return [...after].filter(
      ([name, range]) => before.get(name) !== range || wishes.some((wish) => wish.name === name),
    );
  });
}

/** A path in `specs` starts at the Python project's folder, and one in the result at its package.json. */
export async function resolveSpecs(specs: readonly string[], job: InstallJob) {
  const wishes = specs.map((spec) => readOperand(spec, job));
  const known = wishes.flatMap(({ name, range }): Dependency[] =>
    name && range ? [[name, range]] : [],
  );
  const open = wishes.filter(({ name, range }) => !name || !range);
  if (open.length === 0) return known;
  const session = await ManagerSession.open(job);
  removeUntrusted(job);
  // A member of the project's workspace is not the registry's package of that name.
  const members = memberNames(session.project);
  const others = open.filter(({ spec }) => !members.includes(spec));
  for (const { spec } of open)
    if (members.includes(spec)) known.push([spec, session.driver.memberRange]);
  return others.length > 0 ? [...known, ...(await askManager(session, others))] : known;
}
