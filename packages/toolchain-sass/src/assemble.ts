import { CalmjsError } from '@calmjs/core';
import type { StyleTarget } from '@calmjs/core/internal/resolve';
import { type Origin, plainOrigin } from './origins.js';
import { conditionRules, findReferences, isLocal, type Reference } from './references.js';
import { join, type Sheet, slice } from './sheet.js';
import type { Stylesheets } from './stylesheets.js';
import { pathIn, type UrlHandler } from './urls.js';

export interface CompiledSheet extends Sheet {
  /** Where one of its references is written. The first call is costly. */
  originsOf(index: number): Promise<Origin[]>;
}

export interface Assembler {
  readonly stylesheets: Stylesheets;
  readonly urls: UrlHandler;
  readonly isCompressed: boolean;
  compile(targets: readonly StyleTarget[]): Promise<CompiledSheet>;
}

/** An `@import` that is left to the browser, which heeds it only at the top. */
interface KeptImport {
  readonly rule: Sheet;
  readonly conditions: string;
}

interface Assembled {
  readonly imports: readonly KeptImport[];
  readonly body: Sheet;
}

function underConditions(kept: KeptImport, { url, conditions }: Reference): KeptImport {
  if (!conditions) return kept;
  if (!kept.conditions) return { rule: join([kept.rule, ` ${conditions}`]), conditions };
  throw new CalmjsError(
    `${url} is imported under conditions, and has ${kept.rule.css} of its own`,
    {
      hint: 'Import one of the two without conditions.',
    },
  );
}

/** Takes in the CSS that Sass leaves to the browser to import, and deals with relative URLs. */
async function takeIn(
  assembler: Assembler,
  sheet: CompiledSheet,
  chain: readonly string[],
): Promise<Assembled> {
  const { stylesheets, urls, isCompressed } = assembler;
  const [open, newline] = isCompressed ? ['{', ''] : [' {\n', '\n'];
  const imports: KeptImport[] = [];
  const parts: (Sheet | string)[] = [];
  let done = 0;
  const replace = ({ start }: Reference, end: number, ...by: (Sheet | string)[]): void => {
    parts.push(slice(sheet, done, start), ...by);
    done = end;
  };

  const references = findReferences(sheet.css);
  for (const [index, reference] of references.entries()) {
    const { kind, url, start, end, conditions } = reference;
    const trace = async (): Promise<Origin[]> => {
      const plain = plainOrigin(url, references, stylesheets.texts);
      return plain ? [plain] : sheet.originsOf(index);
    };
    if (kind === 'url') {
      const text = isLocal(url) ? await urls.replace(reference, trace) : undefined;
      if (text) replace(reference, end, text);
      continue;
    }
    const lineEnd = sheet.css[end] === '\n' ? end + 1 : end;
    const from = isLocal(url) ? (await trace())[0]?.file : undefined;
    const target = from ? stylesheets.find(pathIn(url), from) : undefined;
    if (!target?.file.endsWith('.css')) {
      if (isLocal(url)) await urls.replace(reference, trace);
      imports.push({ rule: slice(sheet, start, end - 1), conditions });
      replace(reference, lineEnd);
    } else if ([...chain, from].includes(target.file)) {
      // A browser too passes over an import that closes a cycle.
      replace(reference, lineEnd);
    } else {
      const inner = await takeIn(assembler, await assembler.compile([target]), [
        ...chain,
        from ?? '',
      ]);
      imports.push(...inner.imports.map((kept) => underConditions(kept, reference)));
      const rules = conditionRules(conditions);
      const closers = rules.map(() => `}${newline}`);
      const ending = inner.body.css.endsWith(newline) ? '' : newline;
      replace(
        reference,
        lineEnd,
        ...rules.map((rule) => rule + open),
        inner.body,
        ending,
        ...closers,
      );
    }
  }
  return { imports, body: join([...parts, slice(sheet, done)]) };
}

/** The whole stylesheet of these entries. */
export async function assemble(
  assembler: Assembler,
  entries: readonly StyleTarget[],
): Promise<Sheet> {
  const { isCompressed } = assembler;
  const { imports, body } = await takeIn(assembler, await assembler.compile(entries), []);
  const whole = join([...imports.flatMap(({ rule }) => [rule, isCompressed ? ';' : ';\n']), body]);
  // As Sass itself marks the encoding.
  const charset = isCompressed ? '\ufeff' : '@charset "UTF-8";\n';
  return /[\u0080-\uffff]/.test(whole.css) ? join([charset, whole]) : whole;
}
