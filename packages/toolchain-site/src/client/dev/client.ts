// This runs first in every entry under `dev`. It applies hot updates, and shows errors.
import { showError } from './overlay.js';

/** dev/page-state.ts describes the fields. */
interface PageState {
  readonly hash: string;
  readonly writtenAt: Readonly<Record<string, number>>;
  readonly reloadedAt: number;
  readonly error: string | null;
}

const POLL_MS = 700;
/** A state file that is missing this often in a row means that the server has stopped. */
const MISSES_UNTIL_STOP = 8;

const assetFolder = (): string =>
  new URL(`${__webpack_public_path__}assets/`, document.baseURI).href;

let state: PageState | undefined;
let socket: WebSocket | undefined;
let isUpdating = false;

const openSocket = (): WebSocket | undefined =>
  socket?.readyState === WebSocket.OPEN ? socket : undefined;

/** Whether a moment of the server's lies after the page began to fetch its files. */
function isSinceFirstFetch(time = 0): boolean {
  const fetches = performance.getEntriesByType('resource');
  const ours = fetches.filter(({ name }) => name.startsWith(assetFolder()));
  const elapsed = performance.now() - Math.min(...ours.map(({ startTime }) => startTime));
  const age = Date.now() - time;
  // The age is negative if the server's clock is ahead, and reloading would then never end.
  return age >= 0 && age < elapsed;
}

function needsReload({ writtenAt, reloadedAt }: PageState): boolean {
  if (state) return reloadedAt !== state.reloadedAt;
  // If its runtime was written while the page was loading, other files may be older than that.
  return isSinceFirstFetch(writtenAt[__webpack_hash__]) || isSinceFirstFetch(reloadedAt);
}

/** Gives false if no module takes an update, or if its file is gone. */
async function applyUpdates(): Promise<boolean> {
  while (state && !state.error && state.hash !== __webpack_hash__) {
    const updated = await import.meta.webpackHot?.check(true).catch(() => null);
    if (!updated) return false;
  }
  return true;
}

async function receive(next: PageState): Promise<void> {
  if (next.error !== state?.error) showError(next.error);
  if (needsReload(next)) return location.reload();
  state = next;
  if (isUpdating) return;
  isUpdating = true;
  if (!(await applyUpdates())) return location.reload();
  isUpdating = false;
  openSocket()?.send(__webpack_hash__);
}

/**
 * The state file comes through the application, so polling works under any host name and security
 * policy. It also takes over when the socket is slow to open, or is cut.
 */
async function poll(): Promise<void> {
  for (let misses = 0; misses < MISSES_UNTIL_STOP; ) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    if (document.hidden || openSocket()) continue;
    try {
      const answer = await fetch(`${assetFolder()}state.json`, { cache: 'no-store' });
      misses = answer.status === 404 ? misses + 1 : 0;
      await receive(await answer.json());
    } catch {
      // The application may be restarting.
    }
  }
}

function connect(): void {
  try {
    socket = new WebSocket(Reflect.get(globalThis, Symbol.for('calmjs.socket')));
    socket.onmessage = ({ data }) => receive(JSON.parse(data));
  } catch {
    // Some browsers throw if the page's security policy forbids the socket.
  }
}

// A service worker may import an entry, and has no page to update.
if (typeof document === 'object') {
  connect();
  poll();
}
