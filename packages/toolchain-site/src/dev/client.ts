/** All that a page needs to know of `calmjs dev`. It is sent whole, so a page may miss any number. */
export type PageState = {
  /** Of the last compilation. */
  readonly hash: string;
  /** Grows with each change that only a reload shows. */
  readonly reloads: number;
  readonly error: string | null;
};

/** Beside the assets, for pages that cannot open the socket. */
export const STATE_FILE = 'state.json';

const POLL_MS = 700;

/** Runs first in every entry under `dev`. It applies hot updates, and shows errors. */
export const CLIENT = `const hot = import.meta.webpackHot;
const base = new URL(__webpack_public_path__, document.baseURI).href;
let state, first, socket, isUpdating;

function showError(text) {
  document.getElementById('calmjs-failure')?.remove();
  if (!text) return;
  const panel = Object.assign(document.createElement('pre'), { id: 'calmjs-failure', textContent: text });
  panel.style.cssText = 'position:fixed;inset:0;z-index:2147483647;margin:0;padding:2em;overflow:auto;white-space:pre-wrap;background:#181818;color:#f88';
  document.documentElement.append(panel);
}

async function receive(next) {
  if (next.error !== state?.error) showError(next.error);
  state = next;
  first ??= next;
  if (next.reloads !== first.reloads) return location.reload();
  if (isUpdating) return;
  isUpdating = true;
  while (!state.error && state.hash !== __webpack_hash__) {
    // No module takes the update, or it has failed.
    if (!(await hot.check(true).catch(() => null))) return location.reload();
  }
  isUpdating = false;
  if (socket?.readyState === WebSocket.OPEN) socket.send(__webpack_hash__);
}

// Rspack would not know a tag by an address that starts with a slash.
__webpack_require__.hmrC.css = (_ids, _chunks, _modules, promises, _handlers, _updated, css) => {
  for (const id of [...(css?.c ?? []), ...(css?.r ?? [])]) {
    const href = base + 'assets/' + id + '.css';
    const old = [...document.querySelectorAll('link[rel=stylesheet]')].findLast((link) => link.href.split('?')[0] === href);
    if (!old) continue;
    if (css.r?.includes(id)) { old.sheet && (old.sheet.disabled = true); continue; }
    const link = Object.assign(old.cloneNode(), { href: href + '?' + Date.now(), nonce: old.nonce });
    promises.push(new Promise((done, fail) => Object.assign(link, { onload: () => done(old.remove()), onerror: fail })));
    old.after(link);
  }
};

// The files come through the application, so this works under any host name and security policy.
// It also takes over when the socket is slow to open, or is cut.
async function poll() {
  if (!document.hidden && socket?.readyState !== WebSocket.OPEN) {
    const answer = await fetch(base + 'assets/${STATE_FILE}', { cache: 'no-store' }).catch(() => {});
    if (answer?.status === 404) return;
    await answer?.json().then(receive, () => {});
  }
  setTimeout(poll, ${POLL_MS});
}

try {
  socket = new WebSocket(__webpack_require__.calmjsSocket);
  socket.onmessage = ({ data }) => receive(JSON.parse(data));
} catch {}
setTimeout(poll, ${POLL_MS});
`;
