import path from 'node:path';
import { installedVersion } from '@calmjs/core/internal/resolve';
import { islandLanguageOf } from '../../site/server-islands.js';
import type { Site } from '../../site/site.js';

/** The props that the framework of the island in this file would not hand to its component. */
export function reservedPropsOf(site: Site, file: string): readonly string[] {
  const language = islandLanguageOf(site, file);
  if (!language?.island?.reservedProps) return [];
  const version =
    language.package && installedVersion(path.join(site.npmDir, 'node_modules', language.package));
  return language.island.reservedProps(Number.parseInt(version || '0', 10));
}
