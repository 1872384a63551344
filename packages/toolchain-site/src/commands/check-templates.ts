import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { Graph } from '@calmjs/core';
import { nearestName } from '@calmjs/core/internal/base';
import type { Finding } from '@calmjs/core/internal/check';
import { isFile, isInside } from '@calmjs/core/internal/files';
import type { Entry } from '../site/entries.js';
import { entryNames, islandNames } from '../site/islands.js';
import { findPublicFiles } from '../site/public-files.js';
import { namesInTemplate } from '../site/template-tags.js';
import { isTemplate, listTemplates, templateRoots } from '../site/templates.js';

/** A project inside another, such as a library's example, has names of its own. */
function isInOtherProject(root: string, file: string): boolean {
  const folder = path.dirname(file);
  if (folder === root || !isInside(root, folder)) return false;
  return isFile(path.join(folder, 'pyproject.toml')) || isInOtherProject(root, folder);
}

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
  const files = templateRoots(graph, root).flatMap((folder) =>
    listTemplates([folder]).filter((file) => isTemplate(file) && !isInOtherProject(folder, file)),
  );
  const { searchPath } = graph.environment.interpreter;
  const installed = searchPath.filter((folder) => /(site|dist)-packages$/.test(folder));

  return [...new Set(files)].filter(isFile).flatMap((file) => {
    const text = readFileSync(file, 'utf8');
    // The site may never render a template that a package brings.
    const isOwn = !graph.projectRoot || !installed.some((folder) => isInside(folder, file));
    const uses = text.includes('calmjs') ? namesInTemplate(text) : [];
    return uses.flatMap(({ tag, name, line }) => {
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
    });
  });
}
