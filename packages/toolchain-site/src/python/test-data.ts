// Gives the page of `calmjs test` what a tag would send it.
import { errorMessage } from '@calmjs/core/internal/base';
import type { Uses } from '../plugins/names/note-uses.js';
import type { Site } from '../site/site.js';
import { askApplication, findApplication, NAME_THE_APPLICATION } from './application.js';

/** Without an application, messages stay as they are written, and only a call of `url` fails. */
async function dataFor(site: Site, uses: Uses): Promise<string[]> {
  if (uses.urls.length + uses.messages.length === 0) return [];
  const application = findApplication(site);
  if (!application) {
    if (uses.urls.length > 0)
      site.log.warn(`url() will throw, since no application is known. ${NAME_THE_APPLICATION}`);
    return [];
  }
  try {
    return [await askApplication(site, application, uses)];
  } catch (error) {
    site.log.warn(`${errorMessage(error)}. So url() will throw, and nothing is translated.`);
    return [];
  }
}

/** The code that hands the data to the helpers. It has to run before any test is loaded. */
export async function testDataStatement(site: Site, uses: Uses): Promise<string> {
  const page = JSON.stringify({ data: await dataFor(site, uses) });
  return `globalThis[Symbol.for('calmjs.page')] = ${page};\n`;
}
