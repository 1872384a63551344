// The JavaScript that is written in a Vue component, as Vue's own parser finds it.
import { CalmjsError } from '@calmjs/core';
import type { CodePiece } from '../site/language.js';
import { requireNpm } from '../site/require-npm.js';
import type { Site } from '../site/site.js';

interface Located {
  readonly loc: { readonly start: { readonly line: number } };
}

interface Block extends Located {
  readonly content: string;
  readonly lang?: string;
  readonly src?: string;
}

interface TemplateNode extends Located {
  readonly type: number;
  readonly content?: string | TemplateNode;
  readonly children?: readonly TemplateNode[];
  readonly props?: readonly TemplateNode[];
  /** These three are a directive's. */
  readonly name?: string;
  readonly exp?: TemplateNode;
  readonly arg?: TemplateNode & { readonly isStatic: boolean };
}

interface Parser {
  parse(
    source: string,
    options: object,
  ): {
    readonly errors: readonly (Error & Partial<Located>)[];
    readonly descriptor: {
      readonly script: Block | null;
      readonly scriptSetup: Block | null;
      readonly template: (Block & { readonly ast?: TemplateNode }) | null;
    };
  };
}

const COMMENT = 3;
const EXPRESSION = 4;
/** What stands before the list in `v-for`, which is Vue's own syntax. */
const LOOP_VARIABLES = /^.*?\s(in|of)\s/s;

function piecesIn(node: TemplateNode, directive?: string): CodePiece[] {
  const { type, content, children = [], props = [], exp, arg, name } = node;
  const place = { line: node.loc.start.line, extension: '.ts', isInTemplate: true };
  if (type === COMMENT)
    return [{ ...place, code: `/*${String(content).replaceAll('*/', '* /')}*/` }];
  if (type === EXPRESSION) {
    const blank = (text: string): string => text.replace(/./g, ' ');
    const code = String(content);
    return [{ ...place, code: directive === 'for' ? code.replace(LOOP_VARIABLES, blank) : code }];
  }
  const inner = typeof content === 'object' ? [content] : [];
  return [
    ...(arg && !arg.isStatic ? piecesIn(arg) : []),
    ...(exp ? piecesIn(exp, name) : []),
    ...[...inner, ...props, ...children].flatMap((child) => piecesIn(child)),
  ];
}

export async function codeInVue(site: Site, file: string, text: string): Promise<CodePiece[]> {
  const parser = requireNpm(site, 'vue/compiler-sfc') as Parser;
  // The parser's cache is keyed by these options, and a compiled template has been changed in it.
  const options = { filename: `${file}?code`, sourceMap: false };
  const { descriptor, errors } = parser.parse(text, options);
  const [error] = errors;
  if (error) throw new CalmjsError(`${file}:${error.loc?.start.line ?? 1}: ${error.message}`);
  const { script, scriptSetup, template } = descriptor;
  if (template && (template.src || (template.lang ?? 'html') !== 'html')) {
    throw new CalmjsError(
      `${file}:${template.loc.start.line}: URL names and messages cannot be found in this template`,
      { hint: 'Write the template as HTML in the component, or make the calls in another script.' },
    );
  }
  const scripts = [script, scriptSetup].flatMap((block) => block ?? []);
  return [
    ...scripts.map(({ content, loc, lang = 'js' }) => ({
      code: content,
      line: loc.start.line,
      extension: `.${lang}`,
    })),
    ...(template?.ast ? piecesIn(template.ast) : []),
  ];
}
