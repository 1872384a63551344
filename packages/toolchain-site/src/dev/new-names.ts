import type { Manifest } from '../output/manifest.js';

/** Whether a script has come to use a URL name or a message that its open pages were not sent. */
export function usesNewNames(before: Manifest, now: Manifest): boolean {
  return Object.entries(now).some(([key, chunk]) =>
    (['urls', 'messages'] as const).some((kind) => {
      if (!before[key] || !chunk[kind]) return false;
      const sent = new Set(before[key][kind]);
      return chunk[kind].some((name) => !sent.has(name));
    }),
  );
}

/** A module that fails to compile names nothing. Its names are kept, so that mending it needs no reload. */
export function withEarlierNames(before: Manifest, now: Manifest): Manifest {
  const chunks = Object.entries(now).map(([key, chunk]) => {
    const { urls, messages } = before[key] ?? {};
    return [key, { ...chunk, ...(urls && { urls }), ...(messages && { messages }) }];
  });
  return Object.fromEntries(chunks);
}
