import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { CalmjsError } from '@calmjs/core';
import { errorCode, errorMessage } from '@calmjs/core/internal/base';
import { ASSET_FOLDER } from '../engine/config.js';
import { isLocalRequest } from './guard.js';
import type { LiveSite, Tags } from './live-site.js';

const USUAL_PORT = 5273;
const HOST = '127.0.0.1';

/** What the server shows at one time. */
export interface Showing {
  /** None when it has failed to start. */
  readonly site: LiveSite | undefined;
  /** Why the site is not as its files say, other than an error in a module. */
  readonly failure: string | undefined;
  readonly entryNames: readonly string[];
}

/** Takes every entry's place while there is a failure, and reloads the page once that is mended. */
function failureScript(message: string): string {
  return `const message = ${JSON.stringify(message)};
const panel = Object.assign(document.createElement('pre'), { id: 'calmjs-failure', textContent: message });
panel.style.cssText = 'position:fixed;inset:0;z-index:2147483647;margin:0;padding:2em;white-space:pre-wrap;background:#181818;color:#f88';
document.documentElement.append(panel);
setInterval(async () => {
  const now = await fetch(new URL('failure.txt', import.meta.url)).then((answer) => answer.text(), () => message);
  if (now !== message) location.reload();
}, 300);
`;
}

async function listen(server: Server, port: number | undefined): Promise<void> {
  try {
    await once(server.listen(port ?? USUAL_PORT, HOST), 'listening');
  } catch (error) {
    if (port === undefined) return listen(server, 0);
    const reason =
      errorCode(error) === 'EADDRINUSE' ? 'another program uses it' : errorMessage(error);
    throw new CalmjsError(`cannot listen on port ${port}: ${reason}`, {
      hint: 'Choose another with --port, or leave that out.',
    });
  }
}

/** Serves the build and nothing else, to this machine alone. It outlives the engine's restarts. */
export class DevServer {
  /** Tells this server from another on the same port. As a prefix, it keeps the files from being guessed. */
  readonly token = randomBytes(12).toString('hex');
  readonly #http = createServer();

  constructor(private readonly showing: () => Promise<Showing>) {
    this.#http.on('request', (request, response) => {
      this.#answer(request, response).catch((error: unknown) =>
        response.writeHead(500).end(errorMessage(error)),
      );
    });
    this.#http.on('upgrade', async (request, socket, head) => {
      socket.on('error', () => {});
      const isWelcome = isLocalRequest(request) && request.url?.startsWith(`/${this.token}/`);
      if (!(isWelcome && (await this.showing()).site?.upgrade(request, socket, head))) {
        socket.end('HTTP/1.1 403 Forbidden\r\nConnection: close\r\n\r\n');
      }
    });
  }

  listen = (port: number | undefined): Promise<void> => listen(this.#http, port);

  get port(): number {
    return (this.#http.address() as AddressInfo).port;
  }

  get origin(): string {
    return `http://${HOST}:${this.port}`;
  }

  async #entries({ site, failure, entryNames }: Showing): Promise<Record<string, Tags>> {
    const prefix = `${this.origin}/${this.token}/`;
    if (site && !failure) return site.tags(prefix);
    return Object.fromEntries(
      entryNames.map((name) => [name, { styles: [], scripts: [`${prefix}failure.js`] }]),
    );
  }

  async #answer(request: IncomingMessage, response: ServerResponse): Promise<unknown> {
    const send = (status: number, type: string, body: string): unknown =>
      response.writeHead(status, { 'content-type': `${type}; charset=utf-8` }).end(body);
    if (!isLocalRequest(request))
      return send(403, 'text/plain', 'calmjs dev answers only local hosts and origins\n');
    if (request.headers.origin)
      response.setHeader('access-control-allow-origin', request.headers.origin);
    response
      .setHeader('vary', 'Origin')
      .setHeader('cache-control', 'no-cache')
      .setHeader('x-content-type-options', 'nosniff');

    const { pathname, search } = new URL(request.url ?? '/', this.origin);
    const name = pathname.startsWith(`/${this.token}/`)
      ? pathname.slice(this.token.length + 2)
      : '';
    const showing = await this.showing();
    const notFound = (): unknown =>
      send(
        404,
        'text/plain',
        "calmjs dev serves only the build; open your Python server's address\n",
      );
    if (pathname === '/__calmjs__/entries') {
      return send(
        200,
        'application/json',
        JSON.stringify({ token: this.token, entries: await this.#entries(showing) }),
      );
    }
    if (name === 'failure.txt') return send(200, 'text/plain', showing.failure ?? '');
    if (name === 'failure.js')
      return send(200, 'text/javascript', failureScript(showing.failure ?? 'reloading'));
    if (!showing.site || !name.startsWith(`${ASSET_FOLDER}/`)) return notFound();
    request.url = `/${name}${search}`;
    return showing.site.serve(request, response, notFound);
  }

  close(): void {
    this.#http.close().closeAllConnections();
  }
}
