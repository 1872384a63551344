import type { Route } from './compiler.js';

interface Answered {
  readonly question: Parameters<Route>;
  readonly answer: string | undefined;
}

/**
 * What each module asked for, and the answers. An incremental Rspack asks only on behalf of the
 * modules that it is told have changed, so the others' questions are put again from here.
 */
export class Journal {
  #byIssuer = new Map<string, Map<string, Answered>>();

  /** The same route, with its answers noted. */
  recording(route: Route): Route {
    return (...question) => {
      const [request, issuer, category] = question;
      const answer = route(...question);
      const notes = this.#byIssuer.get(issuer) ?? new Map<string, Answered>();
      this.#byIssuer.set(issuer, notes.set(`${category}\0${request}`, { question, answer }));
      return answer;
    };
  }

  /** The modules with an import that now leads elsewhere. */
  redirected(route: Route): string[] {
    const hasMoved = ({ question, answer }: Answered): boolean => route(...question) !== answer;
    // Every question is put, since routing a file is also what notices an edit to it.
    return [...this.#byIssuer]
      .filter(([, notes]) => [...notes.values()].filter(hasMoved).length > 0)
      .map(([issuer]) => issuer);
  }

  /** Gives a test of whether these modules have since had the same answers to the same questions. */
  forget(issuers: ReadonlySet<string>): () => boolean {
    const notes = (): string =>
      JSON.stringify(
        [...issuers].map((issuer) =>
          [...(this.#byIssuer.get(issuer) ?? [])]
            .map(([key, { answer }]) => `${key}\0${answer}`)
            .sort(),
        ),
      );
    const before = notes();
    for (const issuer of issuers) this.#byIssuer.delete(issuer);
    return () => notes() === before;
  }

  /**
   * Asks again for everything that the entry leads to, and forgets the rest. False when a request
   * was left to the engine, since nothing here says where that led.
   */
  replay(entry: string, route: Route): boolean {
    const reached = new Set([entry]);
    for (const issuer of reached) {
      for (const { question, answer } of this.#byIssuer.get(issuer)?.values() ?? []) {
        if (answer === undefined) return false;
        route(...question);
        reached.add(answer);
      }
    }
    this.#byIssuer = new Map([...this.#byIssuer].filter(([issuer]) => reached.has(issuer)));
    return true;
  }
}
