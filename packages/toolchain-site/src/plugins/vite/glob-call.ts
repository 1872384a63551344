// What a call of import.meta.glob asks for, and the code that takes its place.
import type { Node } from '@babel/types';
import { CalmjsError } from '@calmjs/core';
import { literalText, nameIn, withoutTypes } from '../scripts/pass.js';

export interface GlobCall {
  readonly patterns: readonly string[];
  readonly eager: boolean;
  /** The name of the export to take in place of the whole module. */
  readonly import: string | undefined;
  /** The query with its question mark, or an empty text. */
  readonly query: string;
  readonly base: string | undefined;
  /** Whether node_modules and names that start with a dot are searched too. */
  readonly exhaustive: boolean;
  readonly caseSensitive: boolean;
}

const OPTIONS: Readonly<Record<string, readonly string[]>> = {
  as: ['string'],
  base: ['string'],
  caseSensitive: ['boolean'],
  eager: ['boolean'],
  exhaustive: ['boolean'],
  import: ['string'],
  query: ['string', 'object'],
};

function valueIn(written: Node | null): unknown {
  const node = written && withoutTypes(written);
  if (node?.type === 'BooleanLiteral' || node?.type === 'NumericLiteral') return node.value;
  if (node?.type === 'ArrayExpression') return node.elements.map(valueIn);
  if (node?.type === 'ObjectExpression') {
    const pairs = node.properties.map((item) => [
      nameIn(item),
      valueIn(item.type === 'ObjectProperty' && nameIn(item) ? item.value : null),
    ]);
    return Object.fromEntries(pairs);
  }
  const text = literalText(node ?? undefined);
  if (text !== undefined) return text;
  throw new CalmjsError('import.meta.glob has an argument that is computed', {
    hint: 'The files are found before the code runs, so write the patterns and the options out.',
  });
}

export function readGlobCall(args: readonly Node[]): GlobCall {
  const [first, second = {}] = args.map(valueIn);
  const patterns = [first].flat();
  if (!patterns.every((pattern) => typeof pattern === 'string'))
    throw new CalmjsError('import.meta.glob takes a pattern, or a list of patterns');
  const options = Object(second);
  for (const [name, value] of Object.entries(options)) {
    const types = Object.hasOwn(OPTIONS, name) ? OPTIONS[name] : undefined;
    if (types?.includes(typeof value)) continue;
    throw new CalmjsError(
      types
        ? `import.meta.glob's option ${name} has to be a ${types.join(' or ')}`
        : `import.meta.glob has no option ${name}`,
      { hint: `It takes ${Object.keys(OPTIONS).join(', ')}.` },
    );
  }
  // `as` is the older way to write a query.
  const { as, query = as ?? '', eager = false, exhaustive = false, caseSensitive = true } = options;
  const text = typeof query === 'string' ? query : String(new URLSearchParams(query));
  const name = options.import ?? (as === 'raw' || as === 'url' ? 'default' : undefined);
  return {
    patterns,
    eager,
    exhaustive,
    caseSensitive,
    base: options.base,
    import: name === '*' ? undefined : name,
    query: text.replace(/^\??(?=.)/, '?'),
  };
}

/** The object for these requests by key, and its imports, whose names start with `prefix`. */
export function globCode(call: GlobCall, requests: ReadonlyMap<string, string>, prefix: string) {
  const member = call.import === undefined ? '' : `[${JSON.stringify(call.import)}]`;
  const rows = [...requests].map(([key, request], index) => {
    const from = JSON.stringify(request + call.query);
    const name = prefix + index;
    const lazy = `() => import(${from})${member && `.then((module) => module${member})`}`;
    return {
      statement: call.eager ? `import * as ${name} from ${from};` : '',
      property: `${JSON.stringify(key)}: ${call.eager ? name + member : lazy}`,
    };
  });
  return {
    imports: rows.map(({ statement }) => statement).join(''),
    // It is a call, because a bracket at the start of a line would continue the line before.
    object: `Object.assign({${rows.map(({ property }) => property).join(', ')}})`,
  };
}
