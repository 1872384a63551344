// A vendored library has no package.json, and its licence notice stands in a comment.
import { compareText } from '../files/json.js';
import { isFile } from '../files/paths.js';
import { readTextSilently } from '../files/text.js';
import type { PortablePaths } from '../resolve/types.js';

const STYLESHEET = /\.(s?css|sass|less)$/;
const SCRIPT = /\.([cm]?[jt]sx?|vue|svelte)$/;
// A comment follows white space or the end of a statement, which the /* of a glob does not.
const BLOCK_COMMENT = /(?<=^|[\s;{}()]|\*\/)\/\*[\s\S]*?\*\//g;
const ANY_COMMENT = new RegExp(`${BLOCK_COMMENT.source}|^[ \\t]*//.*`, 'gm');
/** The convention that minifiers share. */
const LEGAL = /^\/[*/]!|@(license|preserve)\b/;

/** The legal comments of one file. */
export interface FileNotice {
  readonly name: string;
  readonly isStylesheet: boolean;
  readonly text: string;
}

/** Sorted by name. An npm package's files have none here, since its licence file stands for them. */
export function fileNotices(
  files: readonly string[],
  paths: PortablePaths,
  nameOf: (file: string) => string = paths.nameOf,
): FileNotice[] {
  return [...new Set(files)]
    .filter((file) => STYLESHEET.test(file) || SCRIPT.test(file))
    .filter((file) => !paths.isInstalled(file) && isFile(file))
    .flatMap((file) => {
      const isStylesheet = STYLESHEET.test(file);
      const comments = readTextSilently(file).match(isStylesheet ? BLOCK_COMMENT : ANY_COMMENT);
      const legal = (comments ?? []).map((it) => it.trim()).filter((it) => LEGAL.test(it));
      const text = legal.join('\n').replaceAll('\r\n', '\n');
      return text ? [{ name: nameOf(file), isStylesheet, text }] : [];
    })
    .sort((a, b) => compareText(a.name, b.name));
}

/** The text that follows the packages' notices in the licence file. */
export const formatFileNotices = (notices: readonly Omit<FileNotice, 'isStylesheet'>[]): string =>
  notices.map(({ name, text }) => `\n${'-'.repeat(72)}\n\n${name}\n\n${text}\n`).join('');
