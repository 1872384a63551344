import type { IncomingHttpHeaders } from 'node:http';

const LOCAL = /^(([\w-]+\.)*localhost|127(\.\d{1,3}){3}|0\.0\.0\.0|\[::1\])$/;

const hostnameOf = (url: string): string => (URL.canParse(url) ? new URL(url).hostname : '');

/**
 * Why a request is refused, with the flag that would allow it. The Host header tells of a name that
 * was rebound to this address, and the Origin header of a page from elsewhere.
 */
export function whyRefused(
  { host = '', origin }: IncomingHttpHeaders,
  ownOrigin: string,
  port: number,
): string | undefined {
  const isAllowed = (name: string): boolean => LOCAL.test(name) || name === hostnameOf(ownOrigin);
  const hintFor = (name: string): string =>
    name ? ` If that is yours, pass --origin http://${name}:${port}.` : '';
  const asked = hostnameOf(`http://${host}`);
  const page = hostnameOf(origin ?? ownOrigin);
  if (!isAllowed(asked))
    return `refused a request for the host ${asked || 'without a name'}.${hintFor(asked)}`;
  if (isAllowed(page)) return undefined;
  return `refused a page of ${page || 'no host'}, which therefore polls for updates.${hintFor(page)}`;
}
