// The patterns of `ssr` in [tool.calmjs].
import { CalmjsError } from '@calmjs/core';
import { nearestName } from '@calmjs/core/internal/base';

const escaped = (text: string): string => text.replace(/[\\^$.+?()[\]{}|]/g, '\\$&');

/** In a pattern, `*` stands for any text, slashes included. */
function matches(pattern: string, name: string): boolean {
  const parts = pattern.normalize().replace(/^!/, '').split('*');
  return new RegExp(`^${parts.map(escaped).join('.*')}$`, 's').test(name);
}

/** The last pattern that matches decides, and one that starts with `!` leaves the island out. */
export function isListed(patterns: readonly string[], name: string): boolean {
  const last = patterns.findLast((pattern) => matches(pattern, name));
  return last !== undefined && !last.startsWith('!');
}

/** A slip in a name would leave its island out of the HTML without a word. */
export function refuseUnknownNames(patterns: readonly string[], names: readonly string[]): void {
  const unknown = patterns.find(
    (pattern) => pattern !== '*' && !names.some((name) => matches(pattern, name)),
  );
  if (unknown === undefined) return;
  const near = nearestName(unknown.replace(/^!/, ''), names);
  throw new CalmjsError(
    `pyproject.toml: tool.calmjs.ssr has ${JSON.stringify(unknown)}, which matches no island`,
    {
      hint: near
        ? `Did you mean ${near}?`
        : 'Name an island as a template does: by its path in islands/, without the extension.',
    },
  );
}
