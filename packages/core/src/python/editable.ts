import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { isJsonObject, parseJsonObject } from '../files/json.js';
import { isFile, isInside, realPath } from '../files/paths.js';
import { readText } from '../files/text.js';
import type { Installation } from './installations.js';

/** The folder that a distribution was installed from (PEP 610). */
export function localProject({ metadataPath }: { readonly metadataPath: string }) {
  const file = path.join(metadataPath, 'direct_url.json');
  if (!isFile(file)) return undefined;
  try {
    const { url, dir_info: info } = parseJsonObject(readText(file), file);
    if (!isJsonObject(info) || typeof url !== 'string') return undefined;
    return { root: realPath(fileURLToPath(url)), isEditable: info.editable === true };
  } catch {
    return undefined;
  }
}

export function editableProjectOf(metadataPath: string): string | undefined {
  const project = localProject({ metadataPath });
  return project?.isEditable ? project.root : undefined;
}

/**
 * setuptools leaves an .egg-info in the project beside the .dist-info that it installs. Which of
 * them is first on the path depends on where Python starts, so the installed one always counts.
 */
export function withoutBuildLeftovers(candidates: readonly Installation[]): Installation[] {
  if (candidates.length < 2) return [...candidates];
  const projects = candidates.flatMap(
    ({ location, metadata }) => editableProjectOf(path.join(location, metadata)) ?? [],
  );
  const isLeftover = ({ location, metadata, version }: Installation): boolean =>
    !version &&
    metadata.endsWith('.egg-info') &&
    projects.some((project) => isInside(project, realPath(location)));
  return candidates.filter((candidate) => !isLeftover(candidate));
}
