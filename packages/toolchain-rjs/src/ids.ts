import { INTERNAL_PREFIX } from '@calmjs/parse/internal';

// r.js takes an id with `:` or `?`, or one that ends in `.js`, for a URL, and it evaluates ids
// without escaping their quotes. An id is also a path, so it may have no `.` or `..` part.
const TROUBLE = /[^\p{L}\p{N}_@$+ ./-]|^[./]|\.(?=\.?\/)|\.(?=js$)/gu;

/** Whether a name can be its module's id. Any other becomes an alias of an internal id. */
export const isPlainId = (name: string): boolean => name.search(TROUBLE) < 0;

export const internalId = (name: string): string =>
  INTERNAL_PREFIX +
  name.replace(/\.js$/, '').replace(TROUBLE, (char) => `~${char.codePointAt(0)?.toString(16)}`);
