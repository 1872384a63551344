import type { IncomingMessage } from 'node:http';

const LOCAL = /^(([\w-]+\.)*localhost|127(\.\d{1,3}){3}|0\.0\.0\.0|\[::1\])(:\d+)?$/i;

/**
 * Whether a request is from this machine's own pages and programs. The Host header tells of a
 * name that was rebound to loopback, and the Origin header of a page from elsewhere.
 */
export function isLocalRequest({ headers: { host = '', origin } }: IncomingMessage): boolean {
  return (
    LOCAL.test(host) && (origin === undefined || LOCAL.test(origin.replace(/^https?:\/\//, '')))
  );
}
