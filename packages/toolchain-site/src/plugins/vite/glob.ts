// Rspack's own import.meta.glob knows no alias and no package, and drops some negated patterns.
import type { CallExpression, OptionalCallExpression } from '@babel/types';
import { CalmjsError } from '@calmjs/core';
import { isUserError } from '@calmjs/core/internal/base';
import { escapePath } from '../imports/resolve.js';
import {
  addAtTop,
  isCall,
  isChain,
  placeOf,
  rangeOf,
  replaceNode,
  type Script,
  type ScriptPass,
} from '../scripts/pass.js';
import { globCode, readGlobCall } from './glob-call.js';
import { checkQuery } from './unknown-queries.js';

/** Reads a call and finds its files. Any error gets the place of the call in front. */
async function evaluate(
  script: Script,
  node: CallExpression | OptionalCallExpression,
  isEager: boolean,
) {
  const { findGlobFiles } = await import('./glob-files.js');
  try {
    const written = readGlobCall(node.arguments);
    const call = isEager ? { ...written, eager: true } : written;
    const found = [...findGlobFiles(call, script)];
    return { call, requests: new Map(found.map(([key, request]) => [key, escapePath(request)])) };
  } catch (cause) {
    if (!isUserError(cause)) throw cause;
    throw new CalmjsError(`${placeOf(script, node)}: ${cause.message}`, {
      hint: cause.hint,
      cause,
    });
  }
}

export const globImports: ScriptPass = {
  sign: /\bmeta\b/,
  mayApply: ({ text }) => text.includes('glob'),
  async apply(script) {
    for (const node of script.nodes.filter(isCall)) {
      const isEager = isChain(node.callee, 'import.meta.globEager');
      if (!isEager && !isChain(node.callee, 'import.meta.glob')) continue;
      const { call, requests } = await evaluate(script, node, isEager);
      const { imports, object } = globCode(call, requests, `__glob_${rangeOf(node)[0]}_`);
      addAtTop(script, imports);
      replaceNode(script, node, object);
      const [firstRequest] = requests.values();
      if (firstRequest) checkQuery(script, node, firstRequest + call.query);
    }
  },
};
