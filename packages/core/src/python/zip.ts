import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { CalmjsError, errorMessage, isUserError } from '../base/errors.js';
import { inMebibytes, LIMITS } from '../base/limits.js';
import { joinInside } from '../files/paths.js';

/** Member names, or none when the file is no zip: sys.path may list anything. */
export async function listZip(archive: string): Promise<string[]> {
  const { unzipSync } = await import('fflate');
  const names: string[] = [];
  const filter = ({ name }: { name: string }): boolean => {
    if (names.push(name) > LIMITS.zipMembers) throw new RangeError();
    return false;
  };
  try {
    unzipSync(readFileSync(archive), { filter });
  } catch {
    // What was listed stands; unpacking reports the fault if the archive is needed.
  }
  return names;
}

export async function unpackZip(archive: string, folder: string): Promise<void> {
  const { unzipSync } = await import('fflate');
  const refuse = (reason: string): never => {
    throw new CalmjsError(`${archive}: ${reason}`, { hint: 'Install the package from a wheel.' });
  };
  const targets = new Map<string, string>();
  let [members, bytes] = [0, 0];
  // fflate never inflates past a member's declared size, so the directory alone settles this.
  const vet = (member: { name: string; size: number; originalSize: number }): boolean => {
    bytes += Math.max(member.size, member.originalSize);
    if (++members > LIMITS.zipMembers) refuse(`over the limit of ${LIMITS.zipMembers} members`);
    if (bytes > LIMITS.zipBytes) {
      refuse(`expands past the limit of ${inMebibytes(LIMITS.zipBytes)}`);
    }
    if (member.name.endsWith('/')) return false;
    const target = joinInside(folder, member.name);
    targets.set(member.name, target ?? refuse(`the member ${member.name} points outside the zip`));
    return false;
  };
  try {
    const data = readFileSync(archive);
    unzipSync(data, { filter: vet });
    for (const [name, content] of Object.entries(unzipSync(data))) {
      const target = targets.get(name);
      if (!target) continue;
      mkdirSync(path.dirname(target), { recursive: true });
      writeFileSync(target, content);
    }
  } catch (error) {
    if (isUserError(error)) throw error;
    refuse(`cannot unpack the zip file: ${errorMessage(error)}`);
  }
}
