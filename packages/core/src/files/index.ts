export { replaceFiles } from './atomic.js';
export { dataUrl, mediaType } from './data-url.js';
export { hash } from './hash.js';
export { parseJson, parseJsonObject } from './json.js';
export { isFile, isFolder, isInside, realPath, toPosix } from './paths.js';
export { temporaryFolder } from './temporary.js';
export { decodeText, isPlainUtf8, readText } from './text.js';
