// The program with which a build imports each island, as the renderer will. Its arguments are their names.
import { summarizeError } from './errors.js';
import { Page } from './page.js';
import { endWithParent } from './watchdog.js';

/** Tells the build how an import has gone. It waits, since the next import may never let go. */
const report = (failure: string | null) =>
  new Promise((resolve) => process.send?.({ failure }, resolve));

async function tryIslands(): Promise<void> {
  for (const name of process.argv.slice(2)) {
    const page = new Page('/', true);
    page.enter();
    const failure = await page.importIsland(name).then(() => null, summarizeError);
    page.leave();
    page.end();
    await report(failure);
  }
  process.exit();
}

endWithParent();
process.on('uncaughtException', () => {});
void tryIslands();
