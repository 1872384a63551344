// Where the JSON texts that the tags send are found.

/** While an island is rendered on the server, or under `calmjs test`, the data is given in this. */
interface GivenPage {
  readonly data: readonly string[];
  /** The build is only trying to import the island, and has no application to ask. */
  readonly isTrial?: boolean;
}

const globals = globalThis as unknown as Record<symbol, unknown>;

export const givenPage = () => globals[Symbol.for('calmjs.page')] as GivenPage | undefined;

/**
 * The texts that are in the document now, after those that have been there. So code still has its
 * data when the element has gone, and the latest language is the last.
 */
export function collectFromDocument(): Set<string> {
  const key = Symbol.for('calmjs.names');
  globals[key] ??= new Set();
  const texts = globals[key] as Set<string>;
  for (const element of document.querySelectorAll<HTMLElement>('template[data-calmjs-names]')) {
    const text = element.dataset.calmjsNames as string;
    texts.delete(text);
    texts.add(text);
  }
  return texts;
}
