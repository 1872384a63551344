import path from 'node:path';
import { readTextIfAny } from '@calmjs/core/internal/files';
import { installedVersion } from '@calmjs/core/internal/resolve';
import { jsxLanguageOf } from '../../site/jsx-libraries.js';
import { languageOf } from '../../site/language.js';
import type { Site } from '../../site/site.js';

/** The props that the framework of the island in this file would not hand to its component. */
export function reservedPropsOf(site: Site, file: string): readonly string[] {
  const language = /\.[jt]sx$/.test(file)
    ? jsxLanguageOf(site, file, readTextIfAny(file))
    : languageOf(site.languages, file);
  if (!language?.island?.reservedProps) return [];
  const version =
    language.package && installedVersion(path.join(site.npmDir, 'node_modules', language.package));
  return language.island.reservedProps(Number.parseInt(version || '0', 10));
}
