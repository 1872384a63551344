import { CalmjsError } from '@calmjs/core';
import { errorMessage } from '@calmjs/core/internal/base';
import { temporaryFolder } from '@calmjs/core/internal/files';
import { chromium, type Page } from 'playwright-core';
import { BINDING, type PageError, type PageEvent, type PageResult } from './page-script.js';
import { type Served, serve } from './site.js';

export type ScriptCoverage = Awaited<ReturnType<Page['coverage']['stopJSCoverage']>>[number];

export interface BrowserSettings {
  readonly executable: string;
  /** How long the page may go without progress. */
  readonly timeoutMs: number;
  readonly coverage: boolean;
  /** Whether a rejection that nothing handles fails the run, though it is no assertion. */
  readonly failsOnRejection: boolean;
  onResult(result: PageResult): void;
  onConsole(text: string): void;
}

/** Something that went wrong outside any test. */
export interface PageFault extends PageError {
  readonly doing: string;
}

export interface BrowserOutcome {
  readonly faults: readonly PageFault[];
  readonly coverage: readonly ScriptCoverage[];
}

const GRACE_MS = 2000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

async function drive(
  page: Page,
  origin: string,
  settings: BrowserSettings,
): Promise<BrowserOutcome> {
  const faults: PageFault[] = [];
  let doing = 'loading the sources';
  let watchdog: NodeJS.Timeout | undefined;
  let finish = (_isComplete: boolean): void => {};
  const finished = new Promise<boolean>((resolve) => (finish = resolve));
  const abandon = (message: string): void => {
    faults.push({ doing, message, stack: '' });
    finish(false);
  };
  // mocha's own time-outs cannot fire while a test holds the page's thread.
  const allow = (ms: number): void => {
    clearTimeout(watchdog);
    const message = `timed out: the page made no progress for ${ms / 1000} s (see --timeout)`;
    watchdog = setTimeout(() => abandon(message), Math.min(ms, LONGEST_TIMER_MS));
  };

  // Playwright's exposeFunction would go through the page's own JSON, which a test may stub.
  const session = await page.context().newCDPSession(page);
  await session.send('Runtime.enable');
  await session.send('Runtime.addBinding', { name: BINDING });
  session.on('Runtime.bindingCalled', ({ name, payload }) => {
    if (name !== BINDING) return;
    const event: PageEvent = JSON.parse(payload);
    const asked = event.type === 'progress' && event.allowMs ? event.allowMs + GRACE_MS : 0;
    allow(Math.max(settings.timeoutMs, asked));
    if (event.type === 'progress') doing = event.doing ?? doing;
    else if (event.type === 'result') settings.onResult(event);
    else if (event.type === 'end') finish(true);
    else if (event.type === 'stray-error') {
      // Old suites leave rejections unhandled and pass; a lost assertion is another matter.
      const { message, stack } = event.error;
      if (/^Assert(ion)?Error/.test(message)) faults.push({ message, stack, doing });
      else if (settings.failsOnRejection)
        faults.push({ message: `unhandled ${message}`, stack, doing });
      else settings.onConsole(`unhandled ${message}`);
    } else if (faults.length === 0) faults.push({ ...event.error, doing });
  });
  // Once the tests run, mocha and the page's own script report errors.
  page.on('pageerror', ({ name, message, stack = '' }) => {
    if (doing.startsWith('loading')) {
      faults.push({ doing, message: `${name || 'Error'}: ${message}`, stack });
    }
  });
  page.on('console', (message) => settings.onConsole(message.text()));
  page.on('crash', () => abandon('the page crashed'));
  page.on('close', () => abandon('the page was closed'));
  let pagesLoaded = 0;
  page.on('request', (request) => {
    const isPageLoad = request.isNavigationRequest() && request.frame() === page.mainFrame();
    if (isPageLoad && ++pagesLoaded > 1) abandon(`the page navigated to ${request.url()}`);
  });

  if (settings.coverage) await page.coverage.startJSCoverage();
  allow(settings.timeoutMs);
  page
    .goto(origin, { timeout: 0, waitUntil: 'commit' })
    .catch((error: unknown) => abandon(errorMessage(error)));
  const isComplete = await finished;
  clearTimeout(watchdog);
  page.removeAllListeners('close');
  const coverage = settings.coverage && isComplete ? await page.coverage.stopJSCoverage() : [];
  return { faults: [...faults], coverage };
}

/** Opens the site in a headless browser, which is gone again when this returns. */
export async function runInBrowser(
  site: readonly Served[],
  settings: BrowserSettings,
): Promise<BrowserOutcome> {
  const server = await serve(site);
  // A killed Chromium leaves its own temporary files behind.
  const scratch = temporaryFolder();
  try {
    const browser = await chromium
      .launch({
        executablePath: settings.executable,
        env: { ...process.env, TMPDIR: scratch.path },
        handleSIGTERM: false,
        handleSIGHUP: false,
      })
      .catch((cause: unknown) => {
        throw new CalmjsError(
          `cannot start ${settings.executable}: ${errorMessage(cause).split('\n')[0]}`,
          {
            hint: 'Set CHROME_BIN to a Chromium or Chrome that runs here.',
            cause,
          },
        );
      });
    // Playwright kills the browser on exit, which a signal's default action would skip.
    const stop = (): never => process.exit(1);
    process.once('SIGTERM', stop).once('SIGHUP', stop);
    try {
      return await drive(await browser.newPage(), server.origin, settings);
    } finally {
      await browser.close();
      process.off('SIGTERM', stop).off('SIGHUP', stop);
    }
  } finally {
    server.close();
    scratch.remove();
  }
}
