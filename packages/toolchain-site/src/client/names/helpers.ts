// Both `calmjs/urls` and `calmjs/i18n` lead here, so that they share the page's data. A build drops what is not used.
export { gettext, interpolate, ngettext, npgettext, pgettext } from './i18n.js';
export { url } from './urls.js';
