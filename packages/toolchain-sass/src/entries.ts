import path from 'node:path';
import { type Build, CalmjsError, type Source } from '@calmjs/core';
import type { ScssOptions } from './options.js';

/** The entry stylesheets of the named packages, in order. */
export function findEntries({ packages, sources, options, log }: Build<ScssOptions>): Source[] {
  const stem = options.entryPointName.replace(/\.scss$/, '');
  const styles = sources.filter(({ kind, role }) => kind === 'style' && role === 'export');
  const named = (owner: string, base: string): Source[] =>
    styles.filter((source) => source.owner === owner && `/${source.name}`.endsWith(`/${base}`));
  if (
    styles.length === 0 &&
    sources.some(({ role, owner }) => role === 'external' && packages.includes(owner))
  ) {
    throw new CalmjsError('--sourcepath-method none leaves no stylesheet to compile');
  }
  const found = packages.map((owner) => {
    const plain = named(owner, stem);
    return { owner, entries: plain.length > 0 ? plain : named(owner, `_${stem}`) };
  });
  const without = found.filter(({ entries }) => entries.length === 0).map(({ owner }) => owner);
  const message = `${without.join(', ') || 'the build'} exports no ${stem}.scss`;
  if (without.length === packages.length) {
    const others = styles
      .filter(({ owner }) => without.includes(owner))
      .map(({ name }) => path.basename(name));
    throw new CalmjsError(message, {
      hint:
        others.length > 0
          ? `Add one, or pass --entry-point-name with one of: ${[...new Set(others)].slice(0, 10).join(', ')}.`
          : 'Add one to a package that is listed under the [calmjs.scss] entry points.',
    });
  }
  if (without.length > 0) log.warn(message);
  return found.flatMap(({ entries }) => entries);
}
