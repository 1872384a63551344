// Notes on each module the URL names and messages that it uses.
import { CalmjsError } from '@calmjs/core';
import type { Rspack } from '@rsbuild/core';
import { languageOf } from '../../site/language.js';
import { placeOf, type Script, type ScriptPass } from '../scripts/pass.js';
import { constantText, type HelperUse, helperUses } from './helper-calls.js';
import { MENTION_OF_HELPERS } from './helpers.js';

export interface Uses {
  readonly urls: readonly string[];
  /** As client/names/i18n.ts looks them up. */
  readonly messages: readonly string[];
}

/** Rspack keeps a module's `buildInfo` in its cache, and then runs no loader. */
export const usesOfModule = (module: Rspack.Module) =>
  module.buildInfo.calmjsUses as Uses | undefined;

export const IN_WORKER = {
  cause: 'runs in a worker, to which no tag sends URLs or translations',
  hint: 'Make the URL or the text in the page, and post it to the worker.',
};

interface Helper {
  /** How many of the first arguments have to be written out. */
  readonly textCount: number;
  uses(texts: readonly string[]): Partial<Uses>;
}

const HELPERS = new Map<string, Helper>([
  ['url', { textCount: 1, uses: (urls) => ({ urls }) }],
  ['gettext', { textCount: 1, uses: (messages) => ({ messages }) }],
  ['pgettext', { textCount: 2, uses: (texts) => ({ messages: [texts.join('\x04')] }) }],
  ['ngettext', { textCount: 2, uses: ([singular]) => ({ messages: [`${singular}\0`] }) }],
  [
    'npgettext',
    {
      textCount: 3,
      // Without a translation in its context, it takes the one that has none.
      uses: ([context, singular]) => ({
        messages: [`${context}\x04${singular}\0`, `${singular}\0`],
      }),
    },
  ],
]);

function usesIn({ helper, call }: HelperUse, place: () => string): Partial<Uses> {
  if (!call) {
    throw new CalmjsError(`${place()}: ${helper} is handed on, so its calls cannot be found`, {
      hint: 'A page is sent only the names that its scripts write out. Import the function by its name in each file that needs it, and only call it.',
    });
  }
  const known = HELPERS.get(helper);
  // Rspack reports a name that the module does not export.
  if (!known) return {};
  const texts = Array.from({ length: known.textCount }, (_, at) =>
    constantText(call.arguments[at]),
  );
  if (texts.every((text) => text !== undefined)) return known.uses(texts);
  if (helper === 'url') {
    throw new CalmjsError(`${place()}: the name that url is given is computed`, {
      hint: "A page is sent only the URLs that its scripts name. Write each name in its own call, as in isNew ? url('add') : url('edit').",
    });
  }
  throw new CalmjsError(`${place()}: a text that ${helper} is given is computed or missing`, {
    hint: "A page is sent only the messages that its scripts write out. Write the text in the call, and fill in values afterwards, as in interpolate(gettext('Hello, %s'), [name]).",
  });
}

/** A component is read as it was written, since its compiler may rename what its template calls. */
async function placedUses(script: Script): Promise<[HelperUse, () => string][]> {
  const { site, file } = script;
  const language = languageOf(site.languages, file);
  if (!language?.codeIn) {
    const lineOf: (node: Pick<Script['tree'], 'loc'>) => number = ({ loc }) => loc?.start.line ?? 1;
    const uses = helperUses([{ ...script, isInTemplate: false, lineOf }], false);
    return uses.map((use) => [
      use,
      () => (use.call ? placeOf(script, use.call) : language ? file : `${file}:${use.line}`),
    ]);
  }
  const { parsePiece } = await import('./pieces.js');
  const pieces = await language.codeIn(site, file, script.readText(file));
  // The component's compiler reports a piece that cannot be parsed.
  const parsed = pieces.flatMap((piece) => parsePiece(piece) ?? []);
  return helperUses(parsed, true).map((use) => [use, () => `${file}:${use.line}`]);
}

export const namesAndMessages: ScriptPass = {
  sign: MENTION_OF_HELPERS,
  async apply(script) {
    const placed = await placedUses(script);
    const [first] = placed;
    if (first && !script.site.outDir) {
      throw new CalmjsError(`${first[1]()}: an artifact cannot use ${first[0].helper}`, {
        hint: "URLs and translations come with the tags of a site. Give them to an artifact's code as arguments.",
      });
    }
    // An inline worker has a compiler of its own. Other workers show only once there are chunks.
    if (first && script.loader._compiler.isChild())
      throw new CalmjsError(`${script.file} ${IN_WORKER.cause}`, { hint: IN_WORKER.hint });
    const found = placed.map(([use, place]) => usesIn(use, place));
    const uses: Uses = {
      urls: found.flatMap(({ urls = [] }) => urls),
      messages: found.flatMap(({ messages = [] }) => messages),
    };
    script.loader._module.buildInfo.calmjsUses = uses;
  },
};
