// What `calmjs add` writes for each of its operands.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import { statOf, temporaryFolder, toPosix } from '@calmjs/core/internal/files';
import { isRange, majorVersion, unalias } from '@calmjs/core/internal/manifest';
import { entriesIn, manifestIn, readManifest } from '../declared/manifests.js';
import { localPath, splitSpec } from '../declared/overrides.js';
import type { InstallJob } from '../install-job.js';
import { readNpmSettings } from '../npm/npm-settings.js';
import { runNpm } from '../npm/run-npm.js';
import { OWN_NPM, OWN_YARN } from '../own/own-managers.js';

type Dependency = readonly [name: string, range: string];

const NAME = /^(@[\w~-][\w.~-]*\/)?[a-z\d~][\w.~-]*$/i;
const PIP_STYLE = /^((?:@[\w.-]+\/)?\w[\w.-]*)\s*((?:[=~!]=|[<>]).*)$/;

/** npm knows the name behind a path or an address, and how the project wants a version saved. */
async function askNpm(spec: string, { dependencies, log }: InstallJob): Promise<Dependency> {
  const scratch = temporaryFolder();
  try {
    writeFileSync(manifestIn(scratch.path), '{}');
    const settings = await readNpmSettings(dependencies);
    const flags = [
      '--package-lock-only',
      '--ignore-scripts',
      '--legacy-peer-deps',
      '--prefer-online',
    ];
    await runNpm(['install', ...flags, '--', spec], {
      cwd: scratch.path,
      settings,
      log,
      what: spec,
    });
    const [[name, range] = ['', '']] = entriesIn(readManifest(scratch.path));
    const place = localPath(range, scratch.path);
    return [name, place ? `file:${place}` : range];
  } finally {
    scratch.remove();
  }
}

/** A member of the project's workspace is not the registry's package of that name. */
async function memberRange(
  name: string,
  { dependencies }: InstallJob,
): Promise<string | undefined> {
  for (const own of dependencies.ownInstalls) {
    if (!own.folders.slice(1).some((member) => readManifest(member).name === name)) continue;
    const { manager, folder } = own;
    const isClassic =
      manager === OWN_NPM || (manager === OWN_YARN && (await majorVersion(manager, folder)) < 2);
    return isClassic ? '*' : 'workspace:^';
  }
  return undefined;
}

/** A path in `spec` starts at the project's root, and one in the result at `folder`. */
export async function resolveSpec(
  spec: string,
  folder: string,
  job: InstallJob,
): Promise<Dependency> {
  const [, wanted, versions] = PIP_STYLE.exec(spec) ?? [];
  if (wanted && versions) {
    const range = versions.replace(/==/g, '').replace(/\s*,\s*/g, ' ');
    const example = isRange(range) && !versions.includes('~=') ? range : '^1.2';
    throw new CalmjsError(`'${spec}' is written as for pip`, {
      hint: `npm puts an @ before the versions, as in calmjs add "${wanted}@${example}".`,
    });
  }
  const [name, range] = splitSpec(spec);
  const isNamed = NAME.test(name) && !localPath(name, '');
  if (!isNamed && !/^[^\s-].*[/:.]|^\./.test(spec)) {
    throw new CalmjsError(`'${spec}' is not the name of an npm package`, {
      hint: 'Write NAME or NAME@RANGE, as in dayjs@^1.11.',
    });
  }
  const place = localPath(isNamed ? (range ?? '') : spec, job.root);
  if (place) {
    if (!statOf(place)) throw new CalmjsError(`cannot add ${spec}: ${place} does not exist`);
    const written = `file:${toPosix(path.relative(folder, place)) || '.'}`;
    return [isNamed ? name : (await askNpm(place, job))[0], written];
  }
  if (!isNamed) return askNpm(spec, job);
  if (range && /^(workspace|catalog):/.test(range)) return [name, range];
  const hasRange = range && isRange(unalias(name, range).wanted) && !/^npm:.[^@]*$/.test(range);
  if (hasRange) return [name, range];
  const member = range ? undefined : await memberRange(name, job);
  return member ? [name, member] : askNpm(spec, job);
}
