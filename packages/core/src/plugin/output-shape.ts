import { isJsonObject } from '../files/json.js';

const isOutputFile = (item: unknown): boolean =>
  isJsonObject(item) &&
  typeof item.name === 'string' &&
  (typeof item.content === 'string' || ArrayBuffer.isView(item.content));

/** Plugins are plain JavaScript, so nothing else holds their files to the type. */
export function checkOutput({ files = [] }: { readonly files?: unknown }): void {
  if (Array.isArray(files) && files.every(isOutputFile)) return;
  throw new TypeError("an output's files are a list of { name, content }, with text or bytes");
}
