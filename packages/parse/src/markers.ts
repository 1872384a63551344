/** The key under which a webpack artifact lists its modules; a minifier leaves it alone. */
export const MODULE_TABLE_KEY = 'calmjs:modules';

/** Names in an AMD artifact that start with this are the build's own plumbing. */
export const INTERNAL_PREFIX = '__calmjs__/';
