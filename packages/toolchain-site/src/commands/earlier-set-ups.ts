// Tells what a project built its front end with before calmjs. Its files are read, and never run.
import path from 'node:path';
import { readTextIfAny, toPosix } from '@calmjs/core/internal/files';
import { isTemplate, listTemplates } from '../site/templates.js';

const GUIDE = 'docs/guides/existing-project.md';

interface SetUp {
  /** What the file that gives it away does, as the end of a sentence. */
  readonly sign: string;
  /** Its heading in the guide. */
  readonly section: string;
  /** Whether a file shows this set-up. `name` is its path from the project, with a slash in front. */
  isIn(name: string, text: () => string): boolean;
}

const SET_UPS: readonly SetUp[] = [
  {
    sign: 'configures Vite',
    section: 'From Vite and django-vite',
    isIn: (name) => /\/vite\.config\.[cm]?[jt]s$/.test(name),
  },
  {
    sign: 'configures webpack',
    section: 'From webpack and django-webpack-loader',
    isIn: (name) => /\/webpack(\.[^/]+|\/[^/]*config[^/]*)\.[cm]?[jt]s$/.test(name),
  },
  {
    sign: 'has a block for django-compressor',
    section: 'From django-compressor or django-pipeline',
    isIn: (name, text) => isTemplate(name) && /{%-?\s*compress\s+["']?(css|js)\b/.test(text()),
  },
  {
    sign: 'has settings for django-pipeline',
    section: 'From django-compressor or django-pipeline',
    isIn: (name, text) =>
      name.endsWith('.py') &&
      /settings|conf/.test(name) &&
      /^[ \t]*PIPELINE(_CSS|_JS)?[ \t]*[:=]/m.test(text()),
  },
];

function textOf(file: string): string {
  try {
    return readTextIfAny(file);
  } catch {
    // A binary file among the templates cannot be decoded.
    return '';
  }
}

/** Gives a line for each set-up that is found, with the section of the guide that says how to move it. */
export function describeEarlierSetUps(root: string): string[] {
  const names = listTemplates([root]).map((file) => toPosix(path.relative(root, file)));
  return SET_UPS.flatMap(({ sign, section, isIn }) => {
    const found = names.find((name) => isIn(`/${name}`, () => textOf(path.join(root, name))));
    return found
      ? `${found} ${sign}. To move it to calmjs, follow "${section}" in the guide "Move an existing project" (${GUIDE}).`
      : [];
  });
}
