// The platforms that get a wheel of their own, and the tag that their binaries allow.
import { readFileSync } from 'node:fs';

/** In the words of a package.json. */
export const PLATFORMS = ['x64', 'arm64'].flatMap((cpu) => [
  { os: 'linux', cpu, libc: 'glibc' },
  { os: 'linux', cpu, libc: 'musl' },
  { os: 'darwin', cpu },
  { os: 'win32', cpu },
]);

export function thisPlatform() {
  const libc = process.report.getReport().header.glibcVersionRuntime ? 'glibc' : 'musl';
  return PLATFORMS.find(
    (it) => it.os === process.platform && it.cpu === process.arch && (it.libc ?? libc) === libc,
  );
}

const ELF = 0x464c457f;
const MACH_O = 0xfeedfacf;
const SHT_GNU_VERNEED = 0x6ffffffe;
const LC_VERSION_MIN_MACOSX = 0x24;
const LC_BUILD_VERSION = 0x32;

/** The glibc versions whose symbols a 64-bit ELF file needs. */
function* glibcVersions(binary) {
  const word = (at) => binary.readUInt32LE(at);
  const section = (index) => word(0x28) + index * binary.readUInt16LE(0x3a);
  for (let index = 0; index < binary.readUInt16LE(0x3c); index++) {
    if (word(section(index) + 4) !== SHT_GNU_VERNEED) continue;
    const strings = section(word(section(index) + 0x28));
    const start = word(strings + 0x18);
    const names = binary.toString('latin1', start, start + word(strings + 0x20));
    for (const [, major, minor] of names.matchAll(/GLIBC_(\d+)\.(\d+)/g)) {
      yield [Number(major), Number(minor)];
    }
  }
}

function* macOsVersions(binary) {
  const word = (at) => binary.readUInt32LE(at);
  for (let left = word(16), at = 32; left > 0; left--, at += word(at + 4)) {
    const field = { [LC_VERSION_MIN_MACOSX]: 8, [LC_BUILD_VERSION]: 12 }[word(at)];
    if (field) yield [word(at + field) >> 16, (word(at + field) >> 8) & 0xff];
  }
}

function versionsNeeded(file) {
  const content = readFileSync(file);
  const read = { [ELF]: glibcVersions, [MACH_O]: macOsVersions }[
    content.length > 64 && content.readUInt32LE(0)
  ];
  return [...(read?.(content) ?? [])];
}

/** Read from the binaries among `files`, so that it stays true when an engine is upgraded. */
export function platformTag({ os, cpu, libc }, files) {
  const isArm = cpu === 'arm64';
  if (os === 'win32') return isArm ? 'win_arm64' : 'win_amd64';
  const versions = files.flatMap(versionsNeeded).sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  if ((libc === 'musl') !== (versions.length === 0)) {
    throw new Error(`the binaries for ${os} ${cpu} ${libc ?? ''} are not of that platform`);
  }
  if (libc === 'musl') return `musllinux_1_2_${isArm ? 'aarch64' : 'x86_64'}`;
  const [major, minor] = versions.at(-1);
  // Below 2.17, and from macOS 11 on for any minor but 0, installers know no such tags.
  if (libc) return `manylinux_${major}_${Math.max(minor, 17)}_${isArm ? 'aarch64' : 'x86_64'}`;
  const release = major < 11 ? `${major}_${minor}` : `${major + Math.sign(minor)}_0`;
  return `macosx_${release}_${isArm ? 'arm64' : 'x86_64'}`;
}
