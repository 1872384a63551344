// A module that starts afresh for each page also sets its timers afresh, and nothing would end them.

type Callback = (...values: unknown[]) => void;
type SetTimer = (callback: Callback, delay?: number, ...values: unknown[]) => NodeJS.Timeout;

let active: Timers | undefined;

/** A page's timers. They fire only while one of its islands is being rendered. */
export class Timers {
  readonly #timeouts: NodeJS.Timeout[] = [];
  readonly #overdue = new Set<() => void>();

  set(setTimer: SetTimer, callback: () => void, delay: number | undefined): NodeJS.Timeout {
    const timeout = setTimer(() => {
      if (active === this) callback();
      else this.#overdue.add(callback);
    }, delay);
    this.#timeouts.push(timeout);
    return timeout;
  }

  resume(): void {
    active = this;
    for (const callback of this.#overdue) this.set(setTimeout, callback, 0);
    this.#overdue.clear();
  }

  pause(): void {
    active = undefined;
  }

  clear(): void {
    for (const timeout of this.#timeouts) clearTimeout(timeout);
  }
}

const ofActivePage =
  (setTimer: SetTimer): SetTimer =>
  (callback, delay, ...values) =>
    active?.set(setTimer, () => callback(...values), delay) ?? setTimeout(() => {});

/** The project's and the Python packages' modules see these in place of the globals. */
export const pageTimers = {
  setTimeout: ofActivePage(setTimeout),
  setInterval: ofActivePage(setInterval),
};
