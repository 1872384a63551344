import path from 'node:path';
import { CalmjsError, type Logger } from '@calmjs/core';
import { isFile } from '@calmjs/core/internal/files';

const COMMANDS = [
  'chromium',
  'chromium-browser',
  'google-chrome',
  'google-chrome-stable',
  'chrome',
];

const onPath = (command: string): string[] =>
  (process.env.PATH ?? '')
    .split(path.delimiter)
    .filter(Boolean)
    .map((folder) => path.join(folder, process.platform === 'win32' ? `${command}.exe` : command));

/** Where the installers of macOS and Windows put it, which is not on PATH. */
function usualPlaces(): string[] {
  if (process.platform === 'darwin') {
    return ['Google Chrome', 'Chromium'].map(
      (name) => `/Applications/${name}.app/Contents/MacOS/${name}`,
    );
  }
  return ['PROGRAMFILES', 'PROGRAMFILES(X86)', 'LOCALAPPDATA']
    .flatMap((name) => process.env[name] ?? [])
    .map((folder) => path.join(folder, 'Google', 'Chrome', 'Application', 'chrome.exe'));
}

/** The system's Chromium or Chrome. `names` are Karma's, as given to `--browser`. */
export function findBrowser(names: readonly string[], log: Logger): string {
  for (const name of names) {
    if (/^phantomjs$/i.test(name))
      log.warn('PhantomJS is no longer supported; using headless Chromium');
    else if (!/^chrom(e|ium)(headless)?$/i.test(name)) {
      throw new CalmjsError(`cannot test in the browser ${name}`, {
        hint: 'Use --browser Chromium or Chrome.',
      });
    }
  }
  const { CHROME_BIN } = process.env;
  const candidates = CHROME_BIN
    ? [path.resolve(CHROME_BIN), ...onPath(CHROME_BIN)]
    : [...COMMANDS.flatMap(onPath), ...usualPlaces()];
  const found = candidates.find(isFile);
  if (found) return found;
  throw new CalmjsError(
    CHROME_BIN
      ? `CHROME_BIN is ${CHROME_BIN}, which is not a file`
      : 'found no Chromium or Chrome on PATH',
    { hint: 'Install Chromium or Chrome, or set CHROME_BIN to its executable.' },
  );
}
