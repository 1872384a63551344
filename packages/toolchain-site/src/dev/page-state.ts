/**
 * All that a page needs to know of `calmjs dev`. It is sent whole, so a page may miss any number.
 * client/dev/client.ts reads it.
 */
export interface PageState {
  /** The hash of the last compilation. */
  readonly hash: string;
  /** This grows with each change that only a reload shows. */
  readonly reloads: number;
  /** When one of the two above last changed, as `Date.now()` gives it. */
  readonly changedAt: number;
  readonly error: string | null;
}

/** The state is also written beside the assets, for pages that cannot open the socket. */
export const STATE_FILE = 'state.json';
