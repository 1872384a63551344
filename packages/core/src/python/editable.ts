import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { isJsonObject, parseJsonObject } from '../files/json.js';
import { isInside, realPath } from '../files/paths.js';
import { readText } from '../files/text.js';
import type { Installation } from './installations.js';

/** The project folder of an editable install (PEP 610). */
export function editableProjectOf(metadataPath: string): string | undefined {
  const file = path.join(metadataPath, 'direct_url.json');
  try {
    const { url, dir_info: info } = parseJsonObject(readText(file), file);
    const isEditable = isJsonObject(info) && info.editable === true;
    return isEditable && typeof url === 'string' ? realPath(fileURLToPath(url)) : undefined;
  } catch {
    return undefined;
  }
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
