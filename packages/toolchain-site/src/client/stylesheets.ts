/** Entries and islands wait for one another's stylesheets through the element. */
type StylesheetLink = HTMLLinkElement & { calmjsLoaded?: Promise<unknown> };

export const pageNonce = (): string | undefined =>
  document.querySelector<HTMLScriptElement>('script[nonce]')?.nonce;

export const stylesheetLinks = (): StylesheetLink[] => [
  ...document.querySelectorAll<HTMLLinkElement>('link[rel=stylesheet]'),
];

/** A hot update adds a query to a stylesheet's address. */
export const isLinkTo = (link: HTMLLinkElement, href: string): boolean =>
  link.href.split('?')[0] === href;

/** Applies a stylesheet after all that the page has, unless the page has that one. */
export function applyStylesheet(address: string, nonce?: string): Promise<unknown> | undefined {
  const { href } = new URL(address);
  const links = stylesheetLinks();
  const present = links.find((other) => isLinkTo(other, href));
  if (present) return present.calmjsLoaded;

  const link: StylesheetLink = document.createElement('link');
  Object.assign(link, {
    rel: 'stylesheet',
    crossOrigin: '',
    href,
    nonce: nonce || pageNonce() || '',
  });
  const last = links.pop();
  const parent = last && !document.head.contains(last) ? document.documentElement : document.head;
  parent.append(link);
  link.calmjsLoaded = new Promise((resolve, reject) => {
    link.onload = resolve;
    link.onerror = () => {
      link.remove();
      reject(new Error(`cannot load ${href}`));
    };
  });
  return link.calmjsLoaded;
}
