// A call to esbuild takes ten times as long as a small stylesheet does, so those that wait at the same
// moment share one call.
import type { TransformResult } from 'esbuild';

type Transform = (css: string) => Promise<Pick<TransformResult, 'code' | 'warnings'>>;

interface Waiting {
  readonly css: string;
  resolve(printed: Promise<string> | string): void;
}

const SEPARATOR = '@calmjs-next;';
/** These mean something else after another stylesheet. An escape could spell any of the rules. */
const ONLY_AT_THE_START = /@(import|charset|namespace|[\w-]*\\)|\ufeff/i;
/** After anything else, the separator has become a part of the last rule. */
const WHOLE_RULES = /(^|(?<!\\)[;}])\n?$/;
/** In characters. A longer stylesheet is worth a call, and a core, of its own. */
const MOST_LENGTH = 20_000;

/**
 * Gives a function that prints a stylesheet just as `transform` would alone, but for the final line
 * break. `transform` has to minify white space and no syntax. Each stylesheet has to close its blocks.
 */
export function printTogether(transform: Transform): (css: string) => Promise<string> {
  const queue: Waiting[] = [];
  let isBusy = false;
  const printAlone = async (css: string): Promise<string> => (await transform(css)).code;

  /** Undefined if esbuild has any doubt, since a mistake may reach into the next stylesheet. */
  async function printJoined(sheets: readonly string[]): Promise<string[] | undefined> {
    const result = await transform(sheets.join(SEPARATOR)).catch(() => undefined);
    if (!result || result.warnings.length > 0) return undefined;
    const parts = result.code.split(SEPARATOR);
    const isClean = parts.length === sheets.length && parts.every((part) => WHOLE_RULES.test(part));
    return isClean ? parts : undefined;
  }

  async function drain(): Promise<void> {
    while (queue.length > 0) {
      const batch = queue.splice(0);
      const parts = await printJoined(batch.map(({ css }) => css));
      for (const [index, { css, resolve }] of batch.entries())
        resolve(parts?.[index] ?? printAlone(css));
    }
    isBusy = false;
  }

  return (css) => {
    if (css.length > MOST_LENGTH || ONLY_AT_THE_START.test(css)) return printAlone(css);
    if (!isBusy) setImmediate(drain);
    isBusy = true;
    return new Promise((resolve) => queue.push({ css, resolve }));
  };
}
