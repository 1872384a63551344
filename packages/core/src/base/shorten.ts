/** The first lines of a long list, and a line that counts the others. */
export function atMost(count: number, lines: readonly string[]): string[] {
  const rest = lines.length - count;
  return [...lines.slice(0, count), ...(rest > 0 ? [`and ${rest} more`] : [])];
}
