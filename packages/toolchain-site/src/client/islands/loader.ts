// The script that every page with an island loads. bench/islands.mjs watches its size.
import { Island } from './element.js';
import { retryAfterEdits } from './hot.js';
import { defineServerHtml } from './hydration.js';

/** A component is laid out as if the template had it. An island that waits to be seen needs a box. */
const STYLE =
  ':where(calmjs-root,calmjs-island:not([load=visible]),calmjs-island:has(>calmjs-root)){display:contents}';

// After a deployment, a fragment may bring a second loader.
if (!customElements.get('calmjs-island')) {
  if (HYDRATES) defineServerHtml();
  customElements.define('calmjs-island', Island);
  if (document.adoptedStyleSheets) {
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(STYLE);
    document.adoptedStyleSheets = [...document.adoptedStyleSheets, sheet];
  }
}

if (process.env.NODE_ENV === 'development') retryAfterEdits();
