/**
 * All that a page needs to know of `calmjs dev`. It is sent whole, so a page may miss any number.
 * client/dev/client.ts reads it.
 */
export interface PageState {
  /** The hash of the last compilation. */
  readonly hash: string;
  /**
   * When the code of each of the last few compilations was first written, by its hash. Times are as
   * `Date.now()` gives them.
   */
  readonly writtenAt: Readonly<Record<string, number>>;
  /** When the last change came that only a reload shows. It differs for each. */
  readonly reloadedAt: number;
  readonly error: string | null;
}

const KEPT_HASHES = 20;

export const FIRST_STATE: PageState = { hash: '', writtenAt: {}, reloadedAt: 0, error: null };

/** Each compilation has a new hash, even if it `repeats` the code of the one before. */
export function withHash(state: PageState, hash: string, repeats: boolean): PageState {
  if (hash === state.hash) return state;
  const earlier = Object.entries(state.writtenAt).sort(([, a], [, b]) => a - b);
  const kept = Object.fromEntries(earlier.slice(1 - KEPT_HASHES));
  const time = (repeats && state.writtenAt[state.hash]) || Date.now();
  return { ...state, hash, writtenAt: { ...kept, [hash]: time } };
}

export const withReload = (state: PageState): PageState => ({
  ...state,
  reloadedAt: Math.max(Date.now(), state.reloadedAt + 1),
});

/** The state is also written beside the assets, for pages that cannot open the socket. */
export const STATE_FILE = 'state.json';
