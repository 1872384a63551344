// The script that every page with an island loads. bench/islands.mjs watches its size.
import { Island } from './element.js';
import { retryAfterEdits } from './hot.js';
import { defineServerHtml } from './hydration.js';
import { adoptLayout } from './layout.js';

// After a deployment, a fragment may bring a second loader.
if (!customElements.get('calmjs-island')) {
  if (__CALMJS_HYDRATES__) defineServerHtml();
  customElements.define('calmjs-island', Island);
  adoptLayout(document);
}

if (process.env.NODE_ENV === 'development') retryAfterEdits();
