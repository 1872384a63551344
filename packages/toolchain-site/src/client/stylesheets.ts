/** Entries and islands wait for one another's stylesheets through the element. */
type StylesheetLink = HTMLLinkElement & { calmjsLoaded?: Promise<unknown> };

export const pageNonce = (): string | undefined =>
  document.querySelector<HTMLScriptElement>('script[nonce]')?.nonce;

export const stylesheetLinks = (shadowRoot?: ShadowRoot): StylesheetLink[] => [
  ...(shadowRoot || document).querySelectorAll<HTMLLinkElement>('link[rel=stylesheet]'),
];

/** A hot update adds a query to a stylesheet's address. */
export const isLinkTo = (link: HTMLLinkElement, href: string): boolean =>
  link.href.split('?')[0] === href;

/** A link that has failed before anyone listened would otherwise hold its island for ever. */
const PATIENCE_MS = 5000;

/** A link that a fragment has brought may still be loading. */
function whenLoaded(link: StylesheetLink): Promise<unknown> | undefined {
  if (link.calmjsLoaded || link.sheet || link.disabled) return link.calmjsLoaded;
  return new Promise((resolve) => {
    link.addEventListener('load', resolve);
    link.addEventListener('error', resolve);
    setTimeout(resolve, PATIENCE_MS);
  });
}

/** Applies a stylesheet after all that the page or a shadow root has, unless it has that one. */
export function applyStylesheet(
  address: string,
  nonce?: string,
  shadowRoot?: ShadowRoot,
): Promise<unknown> | undefined {
  const { href } = new URL(address, document.baseURI);
  const links = stylesheetLinks(shadowRoot);
  const ownNonce = nonce || pageNonce() || '';
  // A security policy refuses a link that has another response's nonce.
  const isRefused = (other: StylesheetLink) =>
    !other.sheet && !!other.nonce && other.nonce !== ownNonce;
  const present = links.find((other) => isLinkTo(other, href) && !isRefused(other));
  if (present) return whenLoaded(present);

  const link: StylesheetLink = document.createElement('link');
  Object.assign(link, {
    rel: 'stylesheet',
    crossOrigin: '',
    href,
    nonce: ownNonce,
  });
  const last = links.pop();
  const parent = last && !document.head.contains(last) ? document.documentElement : document.head;
  (shadowRoot || parent).append(link);
  link.calmjsLoaded = new Promise((resolve, reject) => {
    link.onload = resolve;
    link.onerror = () => {
      link.remove();
      reject(new Error(`cannot load ${href}`));
    };
  });
  return link.calmjsLoaded;
}
