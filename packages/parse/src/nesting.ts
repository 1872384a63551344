// Parsers recurse, and running out of stack can end the process with no word.
// These scanners estimate the depth first. They only count, so a misread token costs a few levels.
import { NestingError, placeAt } from './errors.js';

/** In links of a chain, such as the terms of a sum. */
const LIMIT = 10_000;
/** How many links take as much stack as one pair of brackets. */
const BRACKET = 2;
/** What a function takes beyond its braces. */
const FUNCTION = 2;
/** What webpack and acorn are sure to manage on the stack that Node.js starts with. */
const USUAL_LIMIT = 1000;

export const NESTING_LIMITS = { brackets: LIMIT / BRACKET, terms: LIMIT } as const;

/** What is between one pair of brackets. */
class Level {
  /** The operators of the present expression. */
  links = 0;
  /** The members and calls of the present operand. */
  tail = 0;
  /** The `else`s of the present statement. */
  branches = 0;
  /** The depth of the present expression's deepest operand. */
  operand = 0;
  deepest = 0;

  constructor(
    readonly kind: 'bracket' | 'template' | 'element',
    /** The depth at which it starts. */
    readonly base: number,
  ) {}

  get depth(): number {
    return this.branches + this.links + Math.max(this.operand, this.tail);
  }

  link(): void {
    this.operand = Math.max(this.operand, this.tail);
    this.tail = 0;
    this.links++;
  }

  endExpression(): void {
    this.deepest = Math.max(this.deepest, this.depth);
    this.links = this.tail = this.operand = 0;
  }
}

class Nesting {
  level = new Level('bracket', 0);
  readonly #outer: Level[] = [];

  constructor(private readonly limit: number) {}

  get isTooDeep(): boolean {
    return this.level.base + this.level.depth > this.limit;
  }

  open(kind: Level['kind']): void {
    const { base, links, branches } = this.level;
    this.#outer.push(this.level);
    this.level = new Level(kind, base + links + branches + BRACKET);
  }

  close(): Level['kind'] {
    const inner = this.level;
    const outer = this.#outer.pop();
    if (!outer) return inner.kind;
    inner.endExpression();
    outer.operand = Math.max(outer.operand, inner.deepest + BRACKET);
    this.level = outer;
    return inner.kind;
  }
}

/** Just past the `quote` that closes a string or a regular expression, or else at the line's end. */
function endOfQuoted(code: string, start: number): number {
  const quote = code[start];
  let isInClass = false;
  for (let at = start + 1; at < code.length; at++) {
    const char = code[at];
    if (char === '\\') at += code[at + 1] === '\r' ? 2 : 1;
    else if (char === '\n') return at;
    else if (char === quote && !isInClass) return at + 1;
    else if (quote === '/' && (char === '[' || char === ']')) isInClass = char === '[';
  }
  return code.length;
}

function past(code: string, text: string, from: number): number {
  const found = code.indexOf(text, from);
  return found < 0 ? code.length : found + text.length;
}

const isWordChar = (unit: number): boolean =>
  (unit >= 97 && unit <= 122) ||
  (unit >= 65 && unit <= 90) ||
  (unit >= 48 && unit <= 57) ||
  unit === 95 ||
  unit === 36 ||
  unit > 127;

const BEFORE_OPERAND = new Set(
  'return typeof case void delete throw yield await new in of instanceof do else'.split(' '),
);

const TYPE_PARAMETER = /^<(const )?\w+( ?[,=]| extends |>\()/;

class ScriptScanner {
  readonly #nesting: Nesting;
  #at = 0;
  #isAfterOperand = false;
  /** After a line break, `;` or `}`, where a word starts a statement. */
  #mayStartStatement = false;

  constructor(
    private readonly code: string,
    private readonly hasJsx: boolean,
    limit: number,
  ) {
    this.#nesting = new Nesting(limit);
  }

  /** Where the code gets too deep. */
  scan(): number | undefined {
    const { code } = this;
    while (this.#at < code.length) {
      const start = this.#at;
      const unit = code.charCodeAt(start);
      if (this.#nesting.level.kind === 'element') this.#jsx();
      else if (unit <= 32) {
        if (unit === 10 && this.#isAfterOperand) this.#mayStartStatement = true;
        this.#at++;
      } else if (isWordChar(unit)) this.#word();
      else this.#punctuation();
      if (this.#nesting.isTooDeep) return start;
    }
    return undefined;
  }

  #word(): void {
    const { code } = this;
    const { level } = this.#nesting;
    const start = this.#at;
    while (isWordChar(code.charCodeAt(this.#at))) this.#at++;
    const isName = this.#at - start < 2 || code[start - 1] === '.';
    const word = isName ? '' : code.slice(start, this.#at);
    const isOperator = BEFORE_OPERAND.has(word);
    if (word === 'else' || word === 'case') {
      level.endExpression();
      if (word === 'else') level.branches++;
    } else if (this.#mayStartStatement) {
      level.endExpression();
      level.branches = 0;
    } else if (isOperator || this.#isAfterOperand) level.link();
    if (word === 'function') level.links += FUNCTION;
    this.#isAfterOperand = !isOperator;
    this.#mayStartStatement = false;
  }

  #punctuation(): void {
    const { code } = this;
    const nesting = this.#nesting;
    const start = this.#at++;
    const [char, next] = [code[start], code[start + 1]];
    if (char === '/' && (next === '/' || next === '*')) {
      this.#at = next === '/' ? past(code, '\n', start) : past(code, '*/', start + 2);
      this.#mayStartStatement ||= next === '/' && this.#isAfterOperand;
      return;
    }
    const wasAfterOperand = this.#isAfterOperand;
    this.#isAfterOperand = false;
    this.#mayStartStatement = char === ';' || char === '}';
    switch (char) {
      case '(':
      case '[':
      case '{':
        if (wasAfterOperand) nesting.level.tail++;
        nesting.open('bracket');
        return;
      case ')':
      case ']':
      case '}':
        this.#isAfterOperand = true;
        if (nesting.close() === 'template') this.#template();
        return;
      case ',':
      case ';':
        nesting.level.endExpression();
        return;
      case '.':
        nesting.level.tail++;
        return;
      case '`':
        if (wasAfterOperand) nesting.level.tail++;
        this.#template();
        return;
    }
    if (char === '"' || char === "'" || (char === '/' && !wasAfterOperand)) {
      this.#at = endOfQuoted(code, start);
      this.#isAfterOperand = true;
    } else if (char === '<' && !wasAfterOperand && this.#isTag(start)) this.#tag();
    else {
      while ('=&|>?<'.includes(code[this.#at] ?? ' ') && (code[this.#at] !== '<' || char === '<')) {
        this.#at++;
      }
      // As in i++, and TypeScript's a!.
      const isDouble = (char === '+' || char === '-') && next === char;
      if (isDouble) this.#at++;
      this.#isAfterOperand = wasAfterOperand && (isDouble || (char === '!' && next !== '='));
      nesting.level.link();
    }
  }

  /** The text of a template, up to its end or its next substitution. */
  #template(): void {
    const { code } = this;
    this.#mayStartStatement = false;
    while (this.#at < code.length) {
      const char = code[this.#at++];
      if (char === '\\') this.#at++;
      else if (char === '`') break;
      else if (char === '$' && code[this.#at] === '{') {
        this.#at++;
        this.#isAfterOperand = false;
        this.#nesting.open('template');
        return;
      }
    }
    this.#isAfterOperand = true;
  }

  #isTag(start: number): boolean {
    return this.hasJsx && !TYPE_PARAMETER.test(this.code.slice(start, start + 40));
  }

  #tag(): void {
    this.#nesting.open('element');
    this.#isAfterOperand = true;
  }

  /** One character of an element's tags or text, where quotes and brackets mean nothing. */
  #jsx(): void {
    const { code } = this;
    const start = this.#at++;
    const [char, next] = [code[start], code[start + 1]];
    this.#isAfterOperand = char !== '{';
    if (char === '{') this.#nesting.open('bracket');
    else if (char === '=' && (next === '"' || next === "'")) this.#at = past(code, next, start + 2);
    else if (char === '<' && next !== '/') this.#tag();
    // A brace here shows that the element was a TypeScript type's parameter.
    else if (char === '<' || char === '}' || (char === '/' && next === '>')) {
      this.#at = char === '}' ? start : past(code, '>', start);
      this.#nesting.close();
    }
  }
}

function scanStylesheet(css: string, hasLineComments: boolean): number | undefined {
  const nesting = new Nesting(LIMIT);
  for (let at = 0; at < css.length; ) {
    const start = at++;
    const [char, next] = [css[start], css[at]];
    if (char === '\\') at++;
    else if (char === '"' || char === "'") at = endOfQuoted(css, start);
    else if (char === '/' && next === '*') at = past(css, '*/', at + 1);
    else if (char === '/' && next === '/' && hasLineComments) at = past(css, '\n', at);
    else if (char === '(' && next !== '"' && next !== "'" && css.endsWith('url', start)) {
      at = past(css, ')', at);
    } else if (char === '{' || char === '(' || char === '[') nesting.open('bracket');
    else if (char === '}' || char === ')' || char === ']') {
      nesting.close();
      if (char === '}') nesting.level.endExpression();
    } else if (char === ',' || char === ';') nesting.level.endExpression();
    else if ((char === '+' || char === '-') && next === ' ') nesting.level.link();
    if (nesting.isTooDeep) return start;
  }
  return undefined;
}

function refuseAt(source: string, file: string, offset: number | undefined): void {
  if (offset === undefined) return;
  const { brackets, terms } = NESTING_LIMITS;
  const reason = `the code is nested too deeply: the limit is about ${brackets} brackets, or ${terms} terms in one expression`;
  throw Object.assign(new NestingError(reason, file, placeAt(source, offset)), {
    hint: 'Split the expression. Data can be a .json file, or a string for JSON.parse.',
  });
}

function scanScript(code: string, file: string, limit: number): number | undefined {
  if (code.length * BRACKET <= limit) return undefined;
  return new ScriptScanner(code, !/\.[cm]?ts$/.test(file), limit).scan();
}

/** Throws for JavaScript, TypeScript, JSX or JSON that is too deep even for a raised stack. */
export function refuseDeepScript(code: string, file: string): void {
  refuseAt(code, file, scanScript(code, file, LIMIT));
}

/** Whether a parser that is written in JavaScript may need a larger stack for it. */
export const isDeepScript = (code: string, file: string): boolean =>
  scanScript(code, file, USUAL_LIMIT) !== undefined;

/** The same for CSS, Sass and Less. */
export function refuseDeepStylesheet(css: string, file: string): void {
  // Only these add to the depth, and counting them spares most stylesheets the scan.
  const deepening = css.match(/[{([]|[+-] /g) ?? [];
  if (deepening.length * BRACKET <= LIMIT) return;
  refuseAt(css, file, scanStylesheet(css, /\.(s[ac]ss|less)$/.test(file)));
}
