// Rspack composes a class that does not exist without a word, and the element goes unstyled.
import type { SourceFile } from '../../site/site.js';
import { hasOwnRules } from '../vite/unknown-queries.js';
import { originAmong } from './references.js';

const COMPOSITION =
  /^(?<names>[\w\s-]+?)(?:\s+from\s+(?<quote>['"])(?<request>.+\.css)\k<quote>)?$/;

/** The stylesheet that has to hold a composition's classes. Undefined if that cannot be told. */
function holderOf(request: string | undefined, css: string, source: SourceFile) {
  if (!request) return css;
  const file = source.state.resolver.stylesheet(request, source.file);
  return file && source.readText(file);
}

/** Whether a stylesheet may export a name that is not written in it as a class. */
function mayHaveOtherNames(css: string, { site }: SourceFile): boolean {
  // PostCSS runs later, and may make classes of a selector such as `&-wide`, a loop or an @import.
  const hasPostcss = !!site.settings.postcssFolder || hasOwnRules(site);
  return /@value|:export/.test(css) || (hasPostcss && /&[\w-]|@(?!media)/.test(css));
}

/** `css` is the compiled text of the source. */
export async function refuseAbsentClasses(css: string, source: SourceFile): Promise<void> {
  if (!/\.module\.\w+$/.test(source.file) || !css.includes('composes')) return;
  const { default: parse } = await import('postcss/lib/parse');
  parse(css, { map: false }).walkDecls('composes', ({ value }) => {
    const { names = '', request } = COMPOSITION.exec(value)?.groups ?? {};
    const classes = names.split(/\s+/).filter(Boolean);
    const holder = classes.includes('from') ? undefined : holderOf(request, css, source);
    if (holder === undefined || mayHaveOtherNames(holder, source)) return;
    const known = new Set(holder.match(/(?<=\.)[\w-]+/g));
    for (const name of classes.filter((item) => !known.has(item))) {
      const { file, line } = originAmong(value, source.texts) ?? { file: source.file, line: 1 };
      source.refuse({
        message: `${file}:${line}: composes names ${name}, and ${request ?? 'this file'} has no such class`,
        hint: `Correct the name. For a class of the page, write composes: ${name} from global.`,
      });
    }
  });
}
