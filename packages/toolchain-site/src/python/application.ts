// Loads the project's application, to ask it for its routes and translations.
import path from 'node:path';
import { CalmjsError } from '@calmjs/core';
import { errorMessage } from '@calmjs/core/internal/base';
import { isFile } from '@calmjs/core/internal/files';
import type { Uses } from '../plugins/names/note-uses.js';
import type { Site } from '../site/site.js';
import { runPython } from './run-python.js';

export const NAME_THE_APPLICATION =
  'Run the command through manage.py calmjs, or name the application in [tool.calmjs], as in app = "shop:app".';

/** How to load it. With neither field, Django finds its settings by the environment. */
export interface Application {
  readonly app?: string;
  readonly manageScript?: string;
}

export function findApplication({ graph, root }: Site): Application | undefined {
  const { DJANGO_SETTINGS_MODULE, FLASK_APP } = process.env;
  const manageScript = path.join(root, 'manage.py');
  if (graph.settings?.app) return { app: graph.settings.app };
  if (DJANGO_SETTINGS_MODULE) return {};
  if (FLASK_APP) return { app: FLASK_APP };
  return isFile(manageScript) ? { manageScript } : undefined;
}

/** The JSON that a tag would send for these uses. Without any, it has every route. */
export async function askApplication(site: Site, application: Application, uses?: Uses) {
  const { app, manageScript } = application;
  const module = 'calmjs_runtime.names.without_server';
  try {
    return await runPython(site, { module, question: { app, ...uses }, manageScript });
  } catch (cause) {
    throw new CalmjsError(`cannot load the application for its URLs: ${errorMessage(cause)}`, {
      hint: 'Correct that, and give calmjs the environment variables that the application needs.',
      cause,
    });
  }
}
