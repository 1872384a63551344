// Reads the sources for `makemessages` and `pybabel extract`, whose own parsers know plain JavaScript alone.
import path from 'node:path';
import { CalmjsError, type Language } from '@calmjs/core';
import { readText } from '@calmjs/core/internal/files';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import { isScript } from '@calmjs/core/internal/resolve';
import { decode } from '@jridgewell/sourcemap-codec';
import { languagesOf } from '../languages/index.js';
import { siteContext } from '../plugins/loader.js';
import { type ParsedPiece, parsePiece } from '../plugins/names/pieces.js';
import { type TextCall, textCalls } from '../plugins/names/text-calls.js';
import { syntaxFaultIn } from '../plugins/scripts/parse.js';
import { type CodePiece, extensionsOf, languageOf } from '../site/language.js';
import type { Site, SiteLanguage } from '../site/site.js';
import { installFor, type SiteOptions, siteIn } from './open-site.js';

/** The extensions of components, a plugin's languages included. */
export const componentExtensions = (context: BuildContext): string[] =>
  extensionsOf(languagesOf(context), 'script');

/** A file that is passed over would have its translations marked obsolete, so a fault stops the command. */
function parsed(file: string, piece: CodePiece): ParsedPiece {
  const result = parsePiece(piece);
  if (result) return result;
  const { line, reason } = syntaxFaultIn(piece.code, piece.extension);
  throw new CalmjsError(`${file}:${piece.line + line - 1}: ${reason}`, {
    hint: 'Correct it, or have the extraction ignore this file.',
  });
}

/** A plugin's language has no parser for us, so its compiled code is read, and traced to its source. */
async function compiledPiece(site: Site, language: SiteLanguage, file: string) {
  const source = {
    ...siteContext(site),
    file,
    text: readText(file),
    findStylesheet: () => undefined,
    readText,
    warn() {},
  };
  const { code = '', map } = (await (language as Language).compile?.(source)) ?? {};
  const piece = parsed(file, { code, line: 1, extension: '.js' });
  const rows = decode(Object(map).mappings ?? '');
  const lineOf: ParsedPiece['lineOf'] = ({ loc }) => {
    const { line = 1, column = 0 } = loc?.start ?? {};
    const segment = rows[line - 1]?.findLast(([start]) => start <= column);
    return segment?.[2] === undefined ? line : segment[2] + 1;
  };
  return { ...piece, lineOf };
}

async function callsInComponent(site: Site, file: string): Promise<TextCall[]> {
  const language = languageOf(site.languages, file);
  if (language?.codeIn) {
    const pieces = await language.codeIn(site, file, readText(file));
    return textCalls(
      pieces.map((piece) => parsed(file, piece)),
      true,
    );
  }
  if (language?.compile) return textCalls([await compiledPiece(site, language, file)], false);
  const needed = languageOf(site.knownLanguages, file)?.package;
  throw new CalmjsError(`${file} is in no language that this project compiles`, {
    hint: `${needed && !language ? `Declare ${needed} in package.json, or have` : 'Have'} the extraction ignore this file.`,
  });
}

function callsInScript(file: string): TextCall[] {
  const piece = { code: readText(file), line: 1, extension: path.extname(file).toLowerCase() };
  return textCalls([parsed(file, piece)], false);
}

/** The calls of each file. Only a component needs the project, whose npm packages have its parser. */
export async function findTextCalls(
  files: readonly string[],
  open: () => Promise<BuildContext>,
  options: SiteOptions,
): Promise<Record<string, TextCall[]>> {
  let site: Site | undefined;
  if (!files.every(isScript)) {
    const context = await open();
    site = await siteIn(context, await installFor(context, options), 'production');
  }
  const calls: Record<string, TextCall[]> = {};
  for (const file of files) {
    calls[file] =
      site && !isScript(file)
        ? await callsInComponent(site, path.resolve(file))
        : callsInScript(file);
  }
  return calls;
}
