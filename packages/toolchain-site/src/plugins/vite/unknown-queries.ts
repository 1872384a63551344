// Rspack ignores a query that no rule knows, so `./icon.svg?react` would give an address.
import path from 'node:path';
import type { Node } from '@babel/types';
import { CalmjsError } from '@calmjs/core';
import { isScript } from '@calmjs/core/internal/resolve';
import type { Rspack } from '@rsbuild/core';
import { stylesheetPattern } from '../../site/language.js';
import type { Site } from '../../site/site.js';
import { CONFIG_FILE } from '../../state.js';
import { literalText, placeOf, type Script, type ScriptPass } from '../scripts/pass.js';

type Kind = 'script' | 'stylesheet' | 'json' | 'wasm' | 'asset';

const FOR_ANY_FILE = ['raw', 'url', 'no-inline'];
const KNOWN: Readonly<Record<Kind, readonly string[]>> = {
  script: ['worker', 'sharedworker'],
  stylesheet: ['inline'],
  json: [],
  wasm: ['inline', 'init'],
  asset: ['inline'],
};
/** It is there to defeat caches, or to run a module a second time. */
const MEANS_NOTHING = /^(v|t|version|[\d.]*|[\da-f]{6,})$/;

/** The parts of a query that calmjs gives no meaning for this kind of file. */
export function unknownIn(query: string, kind: Kind): string[] {
  const keys = [...new URLSearchParams(query).keys()];
  const mayInline = keys.some((key) => /^(url|(shared)?worker)$/.test(key));
  const known = [...FOR_ANY_FILE, ...KNOWN[kind], ...(mayInline ? ['inline'] : [])];
  return keys.filter((key) => !known.includes(key) && !MEANS_NOTHING.test(key));
}

function kindOf({ site }: Script, name: string): Kind {
  if (stylesheetPattern(site.knownLanguages).test(name)) return 'stylesheet';
  const extension = path.extname(name).slice(1);
  if (extension === 'json' || extension === 'wasm') return extension;
  // A script's extension is often left out, as in ./sum.worker.
  return isScript(name) || /^(worker)?$/.test(extension) ? 'script' : 'asset';
}

/** Whether one of these rules asks for the query by a pattern or a text. */
const isAskedFor = (query: string, rules: Rspack.RuleSetRules = []): boolean =>
  rules.some(
    (rule) =>
      typeof rule === 'object' &&
      rule &&
      ([rule.resourceQuery]
        .flat()
        .some((test) => (test instanceof RegExp ? test.test(query) : test === query)) ||
        isAskedFor(query, [...(rule.oneOf ?? []), ...(rule.rules ?? [])])),
  );

/** Whether the project's configuration may have taught Rspack something. */
export const hasOwnRules = ({ settings: { custom } }: Site): boolean =>
  !!(custom.plugins ?? custom.tools ?? custom.source?.assetsInclude);

export function checkQuery(script: Script, node: Node, request: string): void {
  // A loader's own request, or an address that is left to the browser.
  if (/!|^[a-z]+:|^\/\/|\?vue\b/.test(request)) return;
  const [, name = '', query = ''] = /^([^?]*)(\?[^#]*)?/.exec(request) ?? [];
  const kind = kindOf(script, name);
  const [unknown] = unknownIn(query, kind);
  if (unknown === undefined) return;
  const isOurs = Object.values(KNOWN).flat().includes(unknown);
  if (!isOurs && isAskedFor(query, script.loader._compiler.options.module.rules)) return;
  const message = `${placeOf(script, node)}: ?${unknown} has no meaning for ${name}`;
  const known = [...FOR_ANY_FILE, ...KNOWN[kind]].map((key) => `?${key}`).join(', ');
  const hint = `This file takes ${known}. For any other, add an Rsbuild plugin in ${CONFIG_FILE}.`;
  // A plugin may know it without a rule, and a script is still what it was.
  if (hasOwnRules(script.site) || kind === 'script') script.warn(`${message}. ${hint}`);
  else throw new CalmjsError(message, { hint });
}

/** The text of an import's name, with a star for what is computed in it. */
function requestIn(node: Node): string | undefined {
  const name = 'source' in node ? node.source : undefined;
  if (name?.type !== 'TemplateLiteral') return literalText(name ?? undefined);
  const parts = name.quasis.map(({ value }) => value.raw);
  return parts[0]?.startsWith('.') ? parts.join('*') : undefined;
}

export const unknownQueries: ScriptPass = {
  sign: /(from|import|import\s*\(|\*\/)\s*['"`][^'"`\n?]*\?/,
  apply(script) {
    for (const node of script.nodes) {
      const request = requestIn(node);
      if (request?.includes('?') && 'source' in node && node.source)
        checkQuery(script, node.source, request);
    }
  },
};
