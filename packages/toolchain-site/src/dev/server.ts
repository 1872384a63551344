import { randomBytes } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { createReadStream } from 'node:fs';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { CalmjsError } from '@calmjs/core';
import { errorCode, errorMessage } from '@calmjs/core/internal/base';
import { isFile, mediaType } from '@calmjs/core/internal/files';
import { type WebSocket, WebSocketServer } from 'ws';
import type { Announcement } from './announcement.js';
import { whyRefused } from './guard.js';
import { devFolderName } from './output-folder.js';
import type { PageState } from './page-state.js';

const USUAL_PORT = 5273;
const LOOPBACK = '127.0.0.1';
const TYPES: Readonly<Record<string, string>> = {
  '.js': 'text/javascript; charset=utf-8',
  '.mjs': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.json': 'application/json',
  '.map': 'application/json',
  '.wasm': 'application/wasm',
};

export interface Address {
  readonly port?: number | undefined;
  /** Where it listens. Default: loopback. */
  readonly host?: string | undefined;
  /** What browsers call it. */
  readonly origin?: string | undefined;
}

export interface DevServer extends Announcement {
  /** Where the files are written. */
  readonly folder: string;
  readonly socketUrl: string;
  /** Sets what answers the tags. Until then they wait. */
  answerWith(answer: (query: URLSearchParams) => Promise<object>): void;
  tellPages(state: PageState): void;
  /** Waits a moment for the open pages to have the last compilation. */
  pagesUpdated(): Promise<void>;
  close(): void;
}

async function listen(server: Server, { port, host = LOOPBACK, origin }: Address): Promise<number> {
  try {
    await once(server.listen(port ?? USUAL_PORT, host), 'listening');
    return (server.address() as AddressInfo).port;
  } catch (error) {
    const isTaken = errorCode(error) === 'EADDRINUSE';
    if (isTaken && port === undefined && !origin) return listen(server, { host, port: 0 });
    const reason = isTaken ? 'another program uses it' : errorMessage(error);
    throw new CalmjsError(`cannot listen on port ${port ?? USUAL_PORT} of ${host}: ${reason}`, {
      hint: isTaken ? 'Choose another with --port, or leave that out.' : 'Check --host and --port.',
    });
  }
}

function addressesOf({ host = LOOPBACK, origin }: Address, port: number) {
  const name = /^(0\.0\.0\.0|::|localhost)$/.test(host) ? LOOPBACK : host;
  const direct = `http://${name.includes(':') ? `[${name}]` : name}:${port}`;
  const isLocal = /^(127\.|::1$)/.test(name);
  return {
    origin: origin ?? direct,
    local: isLocal ? direct : undefined,
    shared: !!origin || host !== LOOPBACK,
  };
}

/**
 * Answers the tags and tells pages of updates. It serves the files as well, for an application that
 * cannot, and nothing else. It outlives Rspack's restarts.
 */
export async function startServer(
  outDir: string,
  address: Address,
  onRefusal: (message: string) => void,
): Promise<DevServer> {
  // The token tells this server from another on the same port. As a prefix, it keeps the files'
  // addresses from being guessed.
  const token = randomBytes(12).toString('hex');
  const folder = path.join(outDir, devFolderName(token));
  const http = createServer();
  const port = await listen(http, address);
  const addresses = addressesOf(address, port);
  const events = new EventEmitter();
  const answerer = once(events, 'answerer');
  const sockets = new WebSocketServer({ noServer: true });
  /** The compilation that each page says it has. */
  const hashes = new WeakMap<WebSocket, string>();
  let state: PageState | undefined;

  function isRefused({ headers }: IncomingMessage): boolean {
    const reason = whyRefused(headers, addresses.origin, port);
    if (reason) onRefusal(reason);
    return !!reason;
  }

  async function respond(request: IncomingMessage, response: ServerResponse): Promise<unknown> {
    if (isRefused(request))
      return response
        .writeHead(403)
        .end('calmjs dev answers only local hosts, and that of --origin\n');
    const { pathname, searchParams } = new URL(request.url ?? '/', 'http://any');
    const send = (type: string) =>
      response.writeHead(200, {
        'content-type': type,
        'cache-control': 'no-cache',
        'x-content-type-options': 'nosniff',
        vary: 'Origin',
        ...(request.headers.origin && { 'access-control-allow-origin': request.headers.origin }),
      });
    if (pathname === '/__calmjs__/entries') {
      const [answer] = await answerer;
      const body = JSON.stringify(await answer(searchParams));
      return send('application/json').end(body);
    }
    const name = new RegExp(`^/${token}/(assets/[\\w-][\\w.-]*)$`).exec(pathname)?.[1] ?? '';
    const file = path.join(folder, name);
    if (!isFile(file))
      return response
        .writeHead(404)
        .end("calmjs dev serves only the build; open your Python server's address\n");
    const type = TYPES[path.extname(file)] ?? mediaType(file) ?? 'application/octet-stream';
    return pipeline(createReadStream(file), send(type));
  }

  /** A new page may already have files of the compilation under way, so it waits for that as a tag does. */
  async function greet(page: WebSocket): Promise<void> {
    const [answer] = await answerer;
    await answer(new URLSearchParams());
    if (state) page.send(JSON.stringify(state));
  }

  http.on('request', (request, response) => {
    respond(request, response).catch(() => response.destroy());
  });
  http.on('upgrade', (request, socket, head) => {
    socket.on('error', () => {});
    if (isRefused(request) || request.url !== `/${token}/updates`) {
      socket.end('HTTP/1.1 403 Forbidden\r\nConnection: close\r\n\r\n');
      return;
    }
    sockets.handleUpgrade(request, socket, head, (page) => {
      page.on('error', () => {}).on('close', () => events.emit('page'));
      page.on('message', (hash) => {
        hashes.set(page, String(hash));
        events.emit('page');
      });
      greet(page).catch(() => page.terminate());
    });
  });

  return {
    ...addresses,
    token,
    folder,
    socketUrl: `${addresses.origin.replace(/^http/, 'ws')}/${token}/updates`,
    answerWith: (answer) => void events.emit('answerer', answer),
    tellPages(next) {
      state = next;
      for (const page of sockets.clients) page.send(JSON.stringify(next));
    },
    async pagesUpdated() {
      const signal = AbortSignal.timeout(500);
      const isBehind = (page: WebSocket): boolean => hashes.get(page) !== state?.hash;
      while (!signal.aborted && [...sockets.clients].some(isBehind))
        await once(events, 'page', { signal }).catch(() => {});
    },
    close() {
      for (const page of sockets.clients) page.terminate();
      http.close().closeAllConnections();
    },
  };
}
