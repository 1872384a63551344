import type { Graph } from '@calmjs/core';
import { nearestName } from '@calmjs/core/internal/base';
import type { Finding } from '@calmjs/core/internal/check';
import type { Entry } from '../site/entries.js';
import { entryNames, islandNames } from '../site/islands.js';
import { findPublicFiles } from '../site/public-files.js';
import { namesInTemplate } from '../site/template-tags.js';
import { templatesWithTags } from '../site/templates.js';

/** Finds the tags that would raise an error, because they name something that does not exist. */
export function checkTemplates(graph: Graph, root: string, entries: readonly Entry[]): Finding[] {
  const known = {
    calmjs: { what: 'entry', folder: 'entries', names: entryNames(entries) },
    calmjs_island: { what: 'island', folder: 'islands', names: islandNames(entries) },
    calmjs_url: {
      what: 'public file or entry',
      folder: 'public',
      names: [...findPublicFiles(graph, new Map()).keys(), ...entryNames(entries)],
    },
  };
  return templatesWithTags(graph, root).flatMap(({ file, text, isOwn }) =>
    namesInTemplate(text).flatMap(({ tag, name, line }) => {
      const { what, folder, names } = known[tag];
      if (names.includes(name)) return [];
      const near = names.find((other) => other.endsWith(`/${name}`)) ?? nearestName(name, names);
      return {
        level: isOwn ? 'fault' : 'warning',
        check: 'templates',
        message: `${file}:${line}: there is no ${what} named ${name}`,
        fix: near
          ? `Did you mean ${near}?`
          : `Add it to ${folder}/ in a front-end folder, or depend on the package that has it.`,
      };
    }),
  );
}
