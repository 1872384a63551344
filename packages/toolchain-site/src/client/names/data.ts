// The data that the tags send for the URL names and messages of a page's scripts.
// calmjs_runtime/names/ in the Python runtime writes it, and explains each field.
import { collectFromDocument, givenPage } from './sources.js';

export interface Conversion {
  readonly pattern?: string;
  readonly edits?: readonly (readonly [pattern: string, replacement: string])[];
}

export interface Parameter extends Conversion {
  readonly name: string;
  readonly isText?: boolean;
  readonly digits?: number;
}

export interface Route extends Conversion {
  readonly parts: readonly (string | Parameter)[];
  readonly fixed?: Readonly<Record<string, unknown>>;
  readonly defaults?: Readonly<Record<string, unknown>>;
  readonly hasQuery?: boolean;
  readonly origin?: string;
  readonly methods?: readonly unknown[];
}

export type Rule = number | 'n' | readonly [operator: string, Rule, Rule, Rule?];

export type Translation = null | string | readonly [rule: number, ...forms: string[]];

interface PageData {
  readonly urls: Readonly<Record<string, readonly Route[]>>;
  readonly messages: Readonly<Record<string, Translation>>;
  readonly rules: readonly Rule[];
}

const parsed = new Map<string, PageData>();
let inDocument: Set<string> | undefined;

/** A fragment may bring more data at any time, so the document is searched once in each task. */
function currentTexts(): Iterable<string> {
  const page = givenPage();
  if (page) return page.data;
  if (!inDocument) {
    inDocument = collectFromDocument();
    queueMicrotask(() => {
      inDocument = undefined;
    });
  }
  return inDocument;
}

/** The latest data that has this URL name or message. */
export function dataWith(kind: 'urls' | 'messages', key: string): PageData | undefined {
  let found: PageData | undefined;
  for (const text of currentTexts()) {
    const data: PageData = parsed.get(text) ?? JSON.parse(text);
    parsed.set(text, data);
    if (Object.getOwnPropertyDescriptor(data[kind], key)) found = data;
  }
  return found;
}
