import { CalmjsError } from '../base/errors.js';

/** Holds back the artifacts of one package until each is known to replace none of its files. */
export class WriteGate {
  readonly #awaited: Set<string>;
  readonly #opened: Promise<void>;
  #open: () => void = () => {};
  #refused: string | undefined;

  constructor(names: readonly string[]) {
    this.#awaited = new Set(names);
    this.#opened = new Promise((resolve) => {
      this.#open = resolve;
    });
  }

  /** For an artifact that will not be written: it is fresh, or its build has failed. */
  leave(name: string): void {
    this.#awaited.delete(name);
    if (this.#awaited.size === 0) this.#open();
  }

  /** Resolves once every artifact has passed its `check` or has left. */
  async pass(name: string, check: () => void): Promise<void> {
    try {
      check();
    } catch (error) {
      this.#refused ??= name;
      throw error;
    } finally {
      this.leave(name);
    }
    await this.#opened;
    if (this.#refused)
      throw new CalmjsError(`nothing is written while ${this.#refused} is refused`);
  }
}
