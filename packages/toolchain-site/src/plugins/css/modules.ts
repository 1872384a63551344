// Rspack composes a class that does not exist without a word, and the element goes unstyled.
import type { SourceFile } from '../../site/language.js';
import { originAmong } from './references.js';

const COMPOSITION =
  /^(?<names>[\w\s-]+?)(?:\s+from\s+(?<quote>['"])(?<request>.+\.css)\k<quote>)?$/;

/** The stylesheet that has to hold a composition's classes. Undefined if that cannot be told. */
function holderOf(request: string | undefined, css: string, source: SourceFile) {
  if (!request) return css;
  const file = source.state.resolver.stylesheet(request, source.file);
  return file && source.readText(file);
}

/** `css` is the compiled text of the source. */
export async function warnOfAbsentClasses(css: string, source: SourceFile): Promise<void> {
  if (!/\.module\.\w+$/.test(source.file) || !css.includes('composes')) return;
  const { default: parse } = await import('postcss/lib/parse');
  parse(css, { map: false }).walkDecls('composes', ({ value }) => {
    const { names = '', request } = COMPOSITION.exec(value)?.groups ?? {};
    const classes = names.split(/\s+/).filter(Boolean);
    const holder = classes.includes('from') ? undefined : holderOf(request, css, source);
    // A later tool may spell out a selector such as `&-wide`.
    if (holder === undefined || /&[\w-]|@value/.test(holder)) return;
    const known = new Set(holder.match(/(?<=\.)[\w-]+/g));
    for (const name of classes.filter((item) => !known.has(item))) {
      const { file, line } = originAmong(value, source.texts) ?? { file: source.file, line: 1 };
      source.warn(
        `${file}:${line}: composes names ${name}, and ${request ?? 'this file'} has no such class`,
      );
    }
  });
}
