/** The PEP 503 form under which names of distributions and extras compare. */
export function normalizeName(name: string): string {
  return name.replace(/[-_.]+/g, '-').toLowerCase();
}

const STAND_INS = new Set([
  'calmjs',
  ...['webpack', 'rjs', 'sassy', 'dev', 'bower', 'parse', 'types'].map((part) => `calmjs-${part}`),
]);

/** Whether this tool takes the place of the distribution. */
export function isStandIn(name: string): boolean {
  return STAND_INS.has(normalizeName(name));
}
