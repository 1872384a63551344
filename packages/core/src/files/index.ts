export { type Content, type CopyOf, type FileContent, isCopy, replaceFiles } from './atomic.js';
export { dataUrl, mediaType } from './data-url.js';
export { hash, sha256OfFile } from './hash.js';
export {
  compareText,
  formatJson,
  isJsonObject,
  type JsonObject,
  lineOfValue,
  parseJson,
  parseJsonObject,
} from './json.js';
export { nodeAt } from './json-tree.js';
export { withLock } from './lock.js';
export {
  foldersUpFrom,
  isFile,
  isFolder,
  isInside,
  joinInside,
  listFolder,
  nearestAmong,
  realPath,
  statOf,
  toPosix,
} from './paths.js';
export { temporaryFolder } from './temporary.js';
export {
  decodeText,
  isPlainUtf8,
  readText,
  readTextIfAny,
  readTextSilently,
  splitLines,
} from './text.js';
