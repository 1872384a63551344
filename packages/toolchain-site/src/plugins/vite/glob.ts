// Rspack's own import.meta.glob knows no alias and no package, and drops some negated patterns.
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
  type ScriptPass,
} from '../scripts/pass.js';
import { globCode, readGlobCall } from './glob-call.js';
import { checkQuery } from './unknown-queries.js';

export const globImports: ScriptPass = {
  mayApply: ({ text }) => text.includes('glob') && /\bmeta\b/.test(text),
  async apply(script) {
    for (const node of script.nodes.filter(isCall)) {
      const isOld = isChain(node.callee, 'import.meta.globEager');
      if (!isOld && !isChain(node.callee, 'import.meta.glob')) continue;
      const { findGlobFiles } = await import('./glob-files.js');
      const place = placeOf(script, node);
      try {
        const call = { ...readGlobCall(node.arguments), ...(isOld && { eager: true }) };
        const found = findGlobFiles(call, script);
        const requests = new Map([...found].map(([key, request]) => [key, escapePath(request)]));
        const { imports, object } = globCode(call, requests, `__glob_${rangeOf(node)[0]}_`);
        addAtTop(script, imports);
        replaceNode(script, node, object);
        const [firstRequest] = found.values();
        if (firstRequest) checkQuery(script, node, firstRequest + call.query);
      } catch (cause) {
        if (!isUserError(cause) || cause.message.startsWith(place)) throw cause;
        throw new CalmjsError(`${place}: ${cause.message}`, { hint: cause.hint, cause });
      }
    }
  },
};
