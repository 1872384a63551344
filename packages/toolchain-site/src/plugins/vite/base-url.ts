// In Vite, BASE_URL and the name of a public file make its address. Here that address has a hash in it.
import type { Node } from '@babel/types';
import { isChain, literalText, placeOf, type ScriptPass } from '../scripts/pass.js';

const isBaseUrl = (node: Node): boolean => isChain(node, 'import.meta.env.BASE_URL');

/** The fixed text that follows BASE_URL in a sum or a template. */
function textAfterBaseUrl(node: Node): string | undefined {
  if (node.type === 'BinaryExpression')
    return isBaseUrl(node.left) ? literalText(node.right) : undefined;
  if (node.type !== 'TemplateLiteral') return undefined;
  const index = node.expressions.findIndex(isBaseUrl);
  return index < 0 ? undefined : node.quasis[index + 1]?.value.raw;
}

export const baseUrlAddresses: ScriptPass = {
  sign: /BASE_URL/,
  mayApply: ({ site }) => site.publicFiles.size > 0,
  apply(script) {
    const names = [...script.site.publicFiles.keys()];
    for (const node of script.nodes) {
      const address = textAfterBaseUrl(node)?.replace(/^\/|[?#].*/gs, '');
      if (!address) continue;
      const isFolder = address.endsWith('/');
      const name = names.find((item) => (isFolder ? item.startsWith(address) : item === address));
      if (!name) continue;
      script.refuse({
        message: `${placeOf(script, node)}: BASE_URL does not lead to ${name}, since a file of public/ gets a hashed name`,
        hint: `Write import url from '/${name}?url', and use url in its place.`,
      });
    }
  },
};
