// A jQuery plugin that was written for a script element expects jQuery to be a global.
import { assignsToGlobal, freeUses, type parseLean } from '@calmjs/parse/internal';
import type { RsbuildPlugin } from '@rsbuild/core';
import MagicString from 'magic-string';
import type { Site } from '../../site/site.js';
import { loaderFor, type Transform } from '../loader.js';
import { rulesPlugin } from '../plugin.js';
import { AS_CODE } from '../vite/queries.js';
import { PLAIN_SCRIPT, parseOlderScript } from './globals.js';

type Statement = ReturnType<typeof parseLean>['body'][number];
type Expression = Extract<Statement, { type: 'ExpressionStatement' }>['expression'];
type Argument = Extract<Expression, { type: 'CallExpression' }>['arguments'][number];

const NAMES = ['jQuery', '$'];

/** jQuery 4 is an ES module. */
const DECLARED = "(require('jquery').default || require('jquery'))";

/** Spares the parsing of a script that has `$` only in other names, in templates or at the end of a pattern. */
const MAY_USE_JQUERY = /jQuery|window\.\$|(?<![\w$.\\])\$(?![\w${/'"`])/;

/** The arguments of a function that is called where it is written. */
function wrapperArguments(node: Expression): Argument[] {
  if (node.type === 'UnaryExpression') return wrapperArguments(node.argument);
  if (node.type === 'SequenceExpression') return node.expressions.flatMap(wrapperArguments);
  const isWrapper = node.type === 'CallExpression' && node.callee.type.includes('Function');
  return isWrapper ? node.arguments : [];
}

/** Whether it is `window.jQuery` or `window.$`, or a choice with one of them. */
function isWindowsJQuery(node: Argument): boolean {
  if (node.type === 'LogicalExpression')
    return node.operator === '||' && [node.left, node.right].some(isWindowsJQuery);
  if (node.type !== 'MemberExpression' || node.computed) return false;
  const { object, property } = node;
  const isWindow = object.type === 'Identifier' && object.name === 'window';
  return isWindow && property.type === 'Identifier' && NAMES.includes(property.name);
}

const supplyJQuery: Transform = ({ file, text }) => {
  const program = MAY_USE_JQUERY.test(text) ? parseOlderScript(file, text) : undefined;
  if (!program) return { code: text };
  const edits = new MagicString(text);
  const names = new Set(freeUses(program, NAMES).map(({ name }) => name));
  // A script that assigns to `$` means it for the page.
  if (assignsToGlobal(program, '$')) names.delete('$');
  const { start } = program.body.find((item) => !('directive' in item)) ?? program;
  for (const name of names) edits.appendLeft(start, `;var ${name} = ${DECLARED};`);

  // Anywhere but in `(function ($) {})(window.jQuery)`, a script may only be asking what the page has.
  const handedOver = program.body.flatMap((item) =>
    item.type === 'ExpressionStatement' ? wrapperArguments(item.expression) : [],
  );
  for (const { end } of handedOver.filter(isWindowsJQuery))
    edits.appendLeft(end, ` || ${DECLARED}`);
  return { code: edits.toString() };
};

/** A plugin's free `jQuery` or `$` is the declared jQuery. In an ES module they stay the page's. */
export const pluginJQuery = (site: Site): RsbuildPlugin | false =>
  site.dependencies.required.has('jquery') &&
  rulesPlugin('jquery', () => [
    {
      ...AS_CODE,
      test: PLAIN_SCRIPT,
      exclude: /[\\/]node_modules[\\/]jquery[\\/]/,
      use: [loaderFor(site, 'jquery', supplyJQuery)],
    },
  ]);
