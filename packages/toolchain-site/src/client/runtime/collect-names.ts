import { collectFromDocument } from '../names/sources.js';

/** Runs as an entry starts, since its tag's data may have left the page by the time a lazy chunk asks. */
export default function collectNames(): void {
  // Under `dev` all entries share this runtime, and one that a worker imports has no document.
  if (typeof document === 'undefined') return;
  collectFromDocument();
}
