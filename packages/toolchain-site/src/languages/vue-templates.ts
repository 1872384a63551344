// Vue's default build cannot compile a template that is in the page or in a string, and renders
// nothing. Its other build can, and is larger. It adds the compiler to the same runtime, so a script
// that may need it can import it while the others do not.
import type { Node } from '@babel/types';
import { isImportOrExport } from '../plugins/scripts/module-kind.js';
import {
  addAtTop,
  isCall,
  isChain,
  literalText,
  nameIn,
  rangeOf,
  replaceNode,
  type Script,
  type ScriptPass,
} from '../plugins/scripts/pass.js';
import type { Site, SourceFile } from '../site/site.js';

export const VUE_WITH_COMPILER = 'vue/dist/vue.esm-bundler.js';

export const hasVueFiles = ({ files }: Site): boolean =>
  files.some((file) => file.endsWith('.vue'));

const STARTERS = ['createApp', 'createSSRApp'];

/** The node of the name that an import, an export or a `require` asks for. */
function requestIn(node: Node): Node | undefined {
  if ('source' in node) return node.source ?? undefined;
  return isCall(node) && isChain(node.callee, 'require') ? node.arguments[0] : undefined;
}

/** Whether a root component brings its rendering: it is a .vue file's, or has a `render` function. */
function isCompiled({ tree }: Script, root: Node | undefined): boolean {
  if (root?.type === 'ObjectExpression')
    return root.properties.some((property) => 'key' in property && isChain(property.key, 'render'));
  return tree.program.body.some(
    (node) =>
      node.type === 'ImportDeclaration' &&
      node.source.value.endsWith('.vue') &&
      node.specifiers.some(({ local }) => root && isChain(root, local.name)),
  );
}

/** Whether the script does nothing with this function but call it on compiled components. */
function startsOnlyCompiled(script: Script, name: string, declaration: Node): boolean {
  const { nodes } = script;
  const [, end] = rangeOf(declaration);
  const harmless = new Set<Node>();
  for (const node of nodes)
    if (isCall(node) && isCompiled(script, node.arguments[0])) harmless.add(node.callee);
  return nodes.every(
    (node) => !isChain(node, name) || rangeOf(node)[0] < end || harmless.has(node),
  );
}

/** Whether an import of Vue may serve to start an app whose root has no compiled template. */
function mayStartUncompiled(script: Script, node: Node): boolean {
  if (node.type !== 'ImportDeclaration') return true;
  return node.specifiers.some((specifier) => {
    if (specifier.type !== 'ImportSpecifier') return true;
    const isStarter = STARTERS.some((name) => isChain(specifier.imported, name));
    return isStarter && !startsOnlyCompiled(script, specifier.local.name, node);
  });
}

/** An alias chooses the build for the whole site, and an external leaves it to the page. */
function isBuildChosen({ state, loader }: SourceFile): boolean {
  const externals = [loader._compiler.options.externals].flat();
  const isExternal = externals.some(
    (item) => item === 'vue' || typeof item === 'function' || 'vue' in Object(item),
  );
  return isExternal || state.resolver.aliased('vue') !== 'vue';
}

export const vueTemplates: ScriptPass = {
  sign: /['"`]vue['"`]/,
  mayApply: (source) =>
    source.site.dependencies.required.has('vue') &&
    /create(SSR)?App|template|require|import\s*\(|(import|export|,|\*\/)\s*\*/.test(source.text) &&
    !isBuildChosen(source),
  apply(script) {
    const hasTemplate = script.nodes.some(
      (node) => node.type === 'ObjectProperty' && nameIn(node) === 'template',
    );
    for (const node of script.nodes) {
      const request = requestIn(node);
      if (!request || literalText(request) !== 'vue') continue;
      if (hasTemplate || mayStartUncompiled(script, node))
        replaceNode(script, request, `'${VUE_WITH_COMPILER}'`);
    }
  },
};

const COMPONENT_OPTIONS =
  /^(name|props|emits|data|setup|computed|methods|watch|components|directives|mixins|extends|inject|provide|created|mounted)$/;

/** Other libraries have a `template` too, so it counts only alone or beside another of Vue's options. */
function isComponentWithTemplate(node: Node): boolean {
  if (node.type !== 'ObjectExpression') return false;
  const names = node.properties.map(nameIn);
  if (!names.includes('template')) return false;
  return names.length === 1 || names.some((name) => name && COMPONENT_OPTIONS.test(name));
}

/** A component may be a plain object, in a module that has no import of Vue to change. */
export const plainVueComponents: ScriptPass = {
  sign: /\btemplate\b/,
  mayApply: (source) =>
    source.site.dependencies.required.has('vue') &&
    hasVueFiles(source.site) &&
    !isBuildChosen(source),
  apply(script) {
    const { tree, nodes } = script;
    if (tree.program.body.some(isImportOrExport) && nodes.some(isComponentWithTemplate))
      addAtTop(script, `import '${VUE_WITH_COMPILER}';`);
  },
};
