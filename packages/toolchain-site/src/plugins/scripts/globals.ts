// A script that was written for a script element, when it is an ordinary entry or one imports it.
import type { Node } from '@babel/types';
import { atMost } from '@calmjs/core/internal/base';
import { isStylesheet } from '@calmjs/core/internal/registry';
import { lostGlobals, parseLean } from '@calmjs/parse/internal';
import type { ImportStyle } from '../../site/resolver.js';
import type { SourceFile } from '../../site/site.js';
import { isOverflow } from './depth-limit.js';
import { hasModuleSyntax } from './module-kind.js';
import { isCall, isChain, literalText, type Script, type ScriptPass } from './pass.js';

export const PLAIN_SCRIPT = /\.c?js$/;

/** Undefined for a module, and for a fault, which Rspack reports. */
export function parseOlderScript(file: string, text: string) {
  try {
    const program = hasModuleSyntax(text) ? undefined : parseLean(text, file);
    return program?.sourceType === 'script' ? program : undefined;
  } catch {
    return undefined;
  }
}

function globalsOf(program: ReturnType<typeof parseOlderScript>): ReturnType<typeof lostGlobals> {
  try {
    if (program) return lostGlobals(program);
  } catch (error) {
    // Generated code that is too deep to look at still builds.
    if (!isOverflow(error)) throw error;
  }
  return { names: [], isUmd: false };
}

/** What a statement loads only for its effects. */
function bareRequestIn(node: Node): string | undefined {
  if (node.type === 'ImportDeclaration')
    return node.specifiers.length > 0 ? undefined : node.source.value;
  const call = node.type === 'ExpressionStatement' ? node.expression : node;
  return isCall(call) && isChain(call.callee, 'require')
    ? literalText(call.arguments[0])
    : undefined;
}

function globalsLostBy(script: Script, written: string, style: ImportStyle): string[] {
  const { site, file, state, readText } = script;
  const request = state.resolver.aliased(written);
  if (!request || isStylesheet(request) || /[?!]/.test(request)) return [];
  const found = state.resolver.script(request, file, style);
  if (found.kind !== 'file' || !PLAIN_SCRIPT.test(found.file)) return [];
  const { names, isUmd } = globalsOf(parseOlderScript(found.file, readText(found.file)));
  // A UMD file on npm was published for bundlers, and a bare import is how many are meant to be used.
  return isUmd && site.scripts.paths.isInstalled(found.file) ? [] : names;
}

/** An import that takes no name, of anything but a stylesheet. */
const BARE_IMPORT = /\bimport\s*(\/|['"](?![^'"\n]{0,300}\.(s?css|less)['"]))/;

export const lostGlobalsWarning: ScriptPass = {
  sign: new RegExp(`${BARE_IMPORT.source}|require`),
  mayApply: ({ site, file, text }) =>
    BARE_IMPORT.test(text) ||
    (/(^|;)[ \t]*require\s*\(/m.test(text) && !site.scripts.paths.isInstalled(file)),
  apply(script) {
    for (const node of script.tree.program.body) {
      const request = bareRequestIn(node);
      const style = node.type === 'ImportDeclaration' ? 'import' : 'require';
      const names = request ? globalsLostBy(script, request, style) : [];
      if (names.length === 0) continue;
      script.warn(
        `${script.file}:${node.loc?.start.line}: ${request} is imported as a module, so the page ` +
          `does not get its globals: ${atMost(8, names).join(', ')}. To run it as a script element ` +
          "would, import it from an entry that starts with 'use classic'.",
      );
    }
  },
};

export function warnOfEntryGlobals({ site, file, text, warn }: SourceFile): void {
  if (!PLAIN_SCRIPT.test(file) || !site.entries.some((entry) => entry.file === file)) return;
  const program = parseOlderScript(file, text);
  // An entry with `const` or `let` at its top may just have an unused name.
  if (program?.body.some((node) => node.type === 'VariableDeclaration' && node.kind !== 'var'))
    return;
  const { names } = globalsOf(program);
  if (names.length === 0) return;
  warn(
    `${file} runs as a module, so the page does not get its globals: ${atMost(8, names).join(', ')}. ` +
      "To run it as a script element would, put 'use classic'; on its first line.",
  );
}
