import { readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { CalmjsError, type OutputFile } from '@calmjs/core';
import {
  type Content,
  type FileContent,
  formatJson,
  hash,
  isFile,
  isInside,
  isJsonObject,
  joinInside,
  replaceFiles,
  statOf,
} from '@calmjs/core/internal/files';
import { contentOf } from '../plugins/assets/large-assets.js';
import type { Site } from '../site/site.js';
import { holds, readNote, stateFolder } from '../state.js';
import { MANIFEST_FILE } from './manifest.js';
import { isSourceMap } from './private-maps.js';

export const RECORD_FILE = 'calmjs_artifacts.json';
export const LICENSES_FILE = 'THIRD-PARTY-LICENSES.txt';
/** Lists the files that calmjs wrote in a folder: no other is ever deleted. */
const LEDGER_FILE = '.calmjs-files.json';

/** One build in the ledger: the hash of its manifest, and the names of its files. */
type Generation = { readonly manifest: string; readonly files: readonly string[] };

function readLedger(outDir: string): Generation[] {
  const { builds } = readNote(path.join(outDir, LEDGER_FILE)) ?? {};
  return (Array.isArray(builds) ? builds : []).flatMap((item) =>
    isJsonObject(item) && Array.isArray(item.files)
      ? [{ manifest: String(item.manifest), files: item.files.map(String) }]
      : [],
  );
}

/** Stops, before any work is done, if publishing into this folder could lose a file. */
export function refuseOutDir(outDir: string, { root, graph, scripts, styles }: Site): void {
  const hint = 'Give --out-dir a folder of its own, such as build/calmjs.';
  if (statOf(outDir)?.isDirectory() === false)
    throw new CalmjsError(`the output folder ${outDir} is a file`, { hint });
  const sources = [...scripts.exportedFolders, ...styles.exportedFolders];
  const inside = [root, ...sources].find((folder) => isInside(outDir, folder));
  if (inside)
    throw new CalmjsError(`the output folder ${outDir} holds the sources in ${inside}`, { hint });
  const around = [stateFolder(root), ...graph.frontends.map((item) => item.path)].find((folder) =>
    isInside(folder, outDir),
  );
  if (around)
    throw new CalmjsError(`the output folder ${outDir} is among the sources in ${around}`, {
      hint,
    });

  const record = readNote(path.join(outDir, RECORD_FILE))?.calmjs_artifacts;
  const isWrittenByCalmjs =
    readLedger(outDir).length > 0 || (isJsonObject(record) && MANIFEST_FILE in record);
  const foreign = [MANIFEST_FILE, RECORD_FILE, LICENSES_FILE]
    .map((name) => path.join(outDir, name))
    .find(isFile);
  if (foreign && !isWrittenByCalmjs)
    throw new CalmjsError(`${foreign} was not written by calmjs, and would be replaced`, { hint });
}

/**
 * Writes what differs, the manifest last, and then removes all but this build's files and those
 * of the one before. Gives the number of files written.
 */
export function publishSite(
  outDir: string,
  manifest: string,
  files: readonly OutputFile[],
): number {
  const manifestFile = path.join(outDir, MANIFEST_FILE);
  const isNew = ([file, content]: readonly [string, Content]): boolean => !holds(file, content);
  /** Empty if the ledger lists these builds already. */
  function ledgerUpdate(builds: readonly Generation[]): FileContent[] {
    const ledger: FileContent = [
      path.join(outDir, LEDGER_FILE),
      formatJson({ format_version: 1, builds }),
    ];
    return isNew(ledger) ? [ledger] : [];
  }

  const fresh = { manifest: hash('sha256', manifest), files: files.map(({ name }) => name).sort() };
  const known = readLedger(outDir);
  // After a killed build, the newest in the ledger is not the one that is being served.
  const live = isFile(manifestFile) ? hash('sha256', readFileSync(manifestFile)) : undefined;
  const others = known.filter((item) => item.manifest !== fresh.manifest);
  const previous = others.find((item) => item.manifest === live) ?? others[0];
  const kept: Generation[] = [fresh];
  // An open page does not need its source maps, and this build may be meant to hide the sources.
  if (previous)
    kept.push({ ...previous, files: previous.files.filter((name) => !isSourceMap(name)) });
  const wanted = new Set(kept.flatMap((item) => item.files));
  const obsolete = known.flatMap((item) => item.files).filter((name) => !wanted.has(name));

  const changed = [
    ...files.map((file) => [path.join(outDir, file.name), contentOf(file)] as const),
    [manifestFile, manifest] as const,
  ].filter(isNew);
  // The ledger goes first, so that a killed build leaves no file unlisted.
  const listing = obsolete.length > 0 ? [...kept, { manifest: '', files: obsolete }] : kept;
  replaceFiles([...ledgerUpdate(listing), ...changed]);
  for (const name of obsolete) {
    const file = joinInside(outDir, name);
    if (file && isFile(file)) rmSync(file);
  }
  replaceFiles(ledgerUpdate(kept));
  return changed.length;
}
