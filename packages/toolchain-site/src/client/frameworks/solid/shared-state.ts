// Solid expects a script in the page's head to make the global `_$HY`. Islands have none.

/** The scripts in which Solid hands the browser what it has waited for write to that global. */
export function withSharedState(html: string, nonce: string): string {
  if (!html.includes('<script')) return html;
  // The script is after the component's own nodes, as Solid's are, and runs before them.
  const start = html.lastIndexOf('<script');
  const script = `<script${nonce && ` nonce="${nonce}"`}>self._$HY||(self._$HY={r:{},fe(){}})</script>`;
  return html.slice(0, start) + script + html.slice(start);
}

/** Solid takes the page's first event for the end of all hydration, but an island may come later. */
export function prepareToHydrate(): void {
  const page = globalThis as { _$HY?: object };
  const fresh = { events: [], completed: new WeakSet(), done: false };
  page._$HY = Object.assign(page._$HY ?? { r: {}, fe() {} }, fresh);
}
