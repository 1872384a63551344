import path from 'node:path';
import { isFile } from '@calmjs/core/internal/files';
import type { RsbuildPlugin, Rspack } from '@rsbuild/core';
import type { Site } from '../../site/site.js';
import { writtenIn } from '../loader.js';
import { configPlugin } from '../plugin.js';

/** The real file behind a name of Rspack's. Undefined for code that has none. */
export function fileBehind({ links }: Site, name: string | undefined): string | undefined {
  const file = writtenIn(links.real(name?.replace(/\?.*/s, '') ?? ''));
  return path.isAbsolute(file) && isFile(file) ? file : undefined;
}

/**
 * Source maps for calmjs itself to read, which are never published. They name each file by its
 * path, and add no comment to the code.
 */
export function pluginSourcePaths(site: Site): RsbuildPlugin {
  function nameOf({ absoluteResourcePath: name = '' }): string {
    // The script that a CSS module becomes is named by its type and a relative path.
    const sheet = /^css (.*)/s.exec(name)?.[1];
    return fileBehind(site, sheet ? path.resolve(site.root, sheet) : name) ?? 'generated';
  }
  return configPlugin('source-paths', {
    output: { sourceMap: { js: site.sourceMap ? 'source-map' : 'hidden-source-map', css: true } },
    tools: {
      rspack({ output }) {
        output.devtoolModuleFilenameTemplate = nameOf;
        output.devtoolFallbackModuleFilenameTemplate = nameOf;
      },
    },
  });
}

export interface EmittedMap {
  readonly version: 3;
  readonly sources: string[];
  readonly sourcesContent?: string[];
  readonly names: string[];
  readonly mappings: string;
}

/** The map of an emitted file, if it has one. */
export function mapOf(compilation: Rspack.Compilation, name: string): EmittedMap | undefined {
  const text = compilation.getAsset(`${name}.map`)?.source.source().toString();
  const map: EmittedMap | undefined = text ? JSON.parse(text) : undefined;
  // Rspack adds stars to a name that two modules have.
  return map && { ...map, sources: map.sources.map((source) => source.replace(/\*+$/, '')) };
}

const MAP_COMMENT = /\n?(\/\/# sourceMappingURL=.*|\/\*# sourceMappingURL=.*\*\/)\s*$/;

/** An emitted script or stylesheet without the last line, which names its map. */
export const withoutMapComment = (code: string): string => code.replace(MAP_COMMENT, '');
