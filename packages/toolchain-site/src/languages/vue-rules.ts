// Vue's plugin is made for bundlers that know a block of a component only by its query. It adds a copy
// of every rule, whose tests call into JavaScript for each module. It then puts a second module before
// each block, to drop the loaders that came twice. Here a block is named as a file of its language,
// which the rules match as they are. So both are kept for the blocks that cannot do without.
import path from 'node:path';
import type { Rspack } from '@rsbuild/core';

type Rule = Rspack.RuleSetRule;

const BLOCK = /[?&]vue&type=/;
/** A custom block, or a template in a language such as Pug, which is named as a script. */
const OF_OTHER_LANGUAGE = /[?&]vue&type=(custom|template.*&lang=)/;
const STYLE = /[?&]vue&type=style/;
/** The second module refuses these, with its reason. */
const UNSUPPORTED_STYLE = /[?&]vue&type=style.*&(inline|module)/;

/**
 * Rearranges the rules that the plugin has made of `own`. `loader` is the file of Vue's loader, and
 * `stylesheets` matches the files that become CSS.
 */
export function narrowRules(
  rules: readonly Rule[],
  own: readonly Rule[],
  loader: string,
  stylesheets: RegExp,
): Rule[] {
  const added = rules.filter((rule) => !own.includes(rule));
  const copies = added.filter(({ resource }) => resource);
  const isPitcher = (rule: Rule): boolean => rule.loader === path.join(loader, '../pitcher.js');
  const scopeStyles: Rule = {
    test: stylesheets,
    resourceQuery: { and: [STYLE], not: UNSUPPORTED_STYLE },
    enforce: 'post',
    loader: path.join(loader, '../stylePostLoader.js'),
  };
  const needSecondModule: Rule[] = [
    { resourceQuery: [OF_OTHER_LANGUAGE, UNSUPPORTED_STYLE] },
    // Only the project's own rule knows whether a language such as Stylus becomes CSS.
    { resourceQuery: STYLE, exclude: stylesheets },
  ];
  return rules.flatMap((rule): Rule[] => {
    if (isPitcher(rule))
      return [{ oneOf: needSecondModule.map((item) => ({ ...item, rules: [rule] })) }, scopeStyles];
    if (rule === copies[0]) return [{ resourceQuery: OF_OTHER_LANGUAGE, rules: copies }];
    if (copies.includes(rule)) return [];
    return added.includes(rule) ? [{ resourceQuery: BLOCK, rules: [rule] }] : [rule];
  });
}
