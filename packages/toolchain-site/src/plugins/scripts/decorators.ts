// SWC loses the name of a class that has a standard decorator, unless the file is an ES module.
import type { Node } from '@babel/types';
import { CalmjsError } from '@calmjs/core';
import { isInside } from '@calmjs/core/internal/files';
import type { SourceFile } from '../../site/site.js';
import {
  hasModuleSyntax,
  isImportOrExport,
  isOlderExport,
  MAY_BE_OLDER_SCRIPT,
} from './module-kind.js';
import { addAtTop, placeOf, type ScriptPass } from './pass.js';

function hasOlderDecorators({ site: { settings }, file }: SourceFile): boolean {
  const [, options = settings.tsconfig?.options] =
    [...settings.packageOptions].find(([folder]) => isInside(folder, file)) ?? [];
  return !!options?.experimentalDecorators;
}

const isDecoratedClass = (node: Node): boolean =>
  node.type === 'ClassDeclaration' && !!node.decorators?.length;

export const decoratedClasses: ScriptPass = {
  sign: MAY_BE_OLDER_SCRIPT,
  mayApply: (source) =>
    /(?<!\n\s{0,20}\* )@[\w$(]/.test(source.text) &&
    /\bclass\b/.test(source.text) &&
    !hasOlderDecorators(source) &&
    !hasModuleSyntax(source.text),
  apply(script) {
    const decorated = script.nodes.find(isDecoratedClass);
    if (!decorated || script.tree.program.body.some(isImportOrExport)) return;
    if (/\.c[jt]s$/.test(script.file) || script.nodes.some(isOlderExport)) {
      throw new CalmjsError(
        `${placeOf(script, decorated)}: a class with a decorator can only be compiled in an ES module`,
        { hint: 'Use import and export in this file, and end its name in .js or .ts.' },
      );
    }
    addAtTop(script, 'export {};');
  },
};
