// The program that calmjs-runtime starts. It renders one island at a time.
import type { Props } from '../islands/mounting.js';
import { captureOutput, receive, send } from './channel.js';
import { describeError } from './errors.js';
import { Page, STAND_IN_ORIGIN } from './page.js';
import { endWithParent } from './watchdog.js';

type Job = [
  page: number,
  island: string,
  base: string,
  nonce: string,
  data: string,
  isFragment: boolean,
];
type Request = [endedPages: number[], job: Job, props: Props];

/** Python tells when a page has ended. This bounds the memory if it keeps pages for long. */
const MOST_PAGES = 1000;
const pages = new Map<number, Page>();

function endPage(number: number): void {
  pages.get(number)?.end();
  pages.delete(number);
}

function pageFor([number, , base, , data]: Job): Page {
  const page = pages.get(number) ?? new Page(base);
  pages.set(number, page);
  if (pages.size > MOST_PAGES) endPage(Math.min(...pages.keys()));
  if (data && data !== page.facts.data.at(-1)) page.facts.data.push(data);
  return page;
}

/** It is random, since the HTML may be cached, or be swapped into a page that another process rendered. */
const newIdPrefix = (): string => `i${Math.random().toString(36).slice(2, 10).padEnd(8, '0')}`;

/** client/islands/comments.ts says what the browser does with this attribute. */
function commentsAttribute(html: string, isFragment: boolean): string {
  if (!html.includes('<!--')) return '';
  const copy = isFragment
    ? html
        .replaceAll('&', '&amp;')
        .replaceAll('"', '&quot;')
        .replaceAll('<', '&lt;')
        .replaceAll('>', '&gt;')
    : '';
  return ` comments="${copy}"`;
}

async function renderIsland(page: Page, job: Job, props: Props): Promise<string> {
  const [, island, , nonce, , isFragment] = job;
  const render = await page.importIsland(island);
  const idPrefix = newIdPrefix();
  const result = await render(props, { idPrefix, nonce });
  const rendered = typeof result === 'string' ? { html: result, canHydrate: true } : result;
  const html = rendered.html.replaceAll(STAND_IN_ORIGIN, '');
  if (!rendered.canHydrate) return `<calmjs-html>${html}</calmjs-html>`;
  // HTML that has no such ids stays the same from one response to the next.
  const ids = html.includes(idPrefix) ? idPrefix : '';
  return `<calmjs-html ids="${ids}"${commentsAttribute(html, isFragment)}>${html}</calmjs-html>`;
}

/** Gives up the render that is under way. */
let abandon: (reason: string) => void = () => {};

async function answer([endedPages, job, props]: Request): Promise<void> {
  for (const number of endedPages) endPage(number);
  const page = pageFor(job);
  page.enter();
  try {
    const html = await new Promise<string>((resolve, reject) => {
      abandon = reject;
      renderIsland(page, job, props).then(resolve, reject);
    });
    send('html', html, page.stylesheets);
  } catch (error) {
    send('error', describeError(error));
  }
  page.leave();
}

async function serveNext(): Promise<void> {
  const line = receive();
  if (line === undefined) process.exit();
  await answer(JSON.parse(line));
  // A turn of the event loop lets the frameworks clean up.
  setImmediate(serveNext);
}

captureOutput();
endWithParent();
// A promise that a module has left behind must not end the process.
process.on('uncaughtException', (error) => send('fault', describeError(error)));
process.on('beforeExit', () =>
  abandon('it waits for a promise that nothing on the server settles'),
);
send('ready', '');
void serveNext();
