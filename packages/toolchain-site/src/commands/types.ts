import path from 'node:path';
import type { Finding } from '@calmjs/core/internal/check';
import { isInside, realPath } from '@calmjs/core/internal/files';
import type { BuildContext } from '@calmjs/core/internal/plugin';
import {
  installedVersion,
  npmPackageFolder,
  npmPackageName,
  PY_PREFIX,
} from '@calmjs/core/internal/resolve';
import { installTools } from '../install/index.js';
import { scriptsElsewhere } from '../site/project-folders.js';
import { SiteResolver } from '../site/resolver.js';
import type { Site } from '../site/site.js';
import { editorConfigFile } from '../site/tsconfig.js';
import { stateFolder } from '../state.js';
import { sentinelFile, writeCheckConfig } from '../types/check-config.js';
import {
  type Checker,
  type Diagnostic,
  runChecker,
  SVELTE_CHECK,
  TSC,
  VUE_TSC,
} from '../types/checkers.js';
import { tagFiles, writeTagChecks } from '../types/island-tags.js';
import { projectFiles, TYPED_FILE, wayFrom } from '../types/typed-files.js';
import { installFor, type SiteOptions, siteIn } from './open-site.js';
import { declarePythonTypes, declareUrls, reportTags, urlCheckFile } from './types-from-python.js';

const check = 'types';
/** A package, or the JSX of one, has no types. */
const UNTYPED = /^TS(7016|7026)$/;

/** The first checker reports on every file. A second one reports only on its own kind of component. */
function checkersFor({ graph, dependencies }: Site, files: readonly string[]): Checker[] {
  // An entry outside the front-end folders may import components from anywhere.
  const has = (name: string): boolean =>
    files.some((file) => file.endsWith(`.${name}`)) ||
    (scriptsElsewhere(graph).length > 0 && dependencies.required.has(name));
  const checkers = [...(has('vue') ? [VUE_TSC] : []), ...(has('svelte') ? [SVELTE_CHECK] : [])];
  return checkers.length > 0 ? checkers : [TSC];
}

/** Takes the project's own tools where they will do, and installs the others. */
async function openTools(site: Site, checkers: readonly Checker[], options: SiteOptions) {
  const isDeclared = ({ name }: Checker): boolean => site.dependencies.required.has(name);
  const own = isDeclared(TSC)
    ? installedVersion(npmPackageFolder(site.npmDir, TSC.name))
    : undefined;
  const { default: semver } = await import('semver');
  const range = checkers.includes(TSC) ? '>=5.4' : '>=5.4 <7';
  const isUsable = !!own && semver.satisfies(own, range, { includePrerelease: true });
  // A checker runs the TypeScript beside it. If the project's TypeScript will not do, neither will its checkers.
  const lacking = [TSC, ...checkers].filter((checker) => !isUsable || !isDeclared(checker));
  const versions = Object.fromEntries(lacking.map(({ name, version }) => [name, version]));
  // In this folder, the tools find their peer dependencies among the site's packages.
  const tools = path.join(path.dirname(editorConfigFile(site.root)), 'tools');
  await installTools(tools, versions, { ...options, ...site });
  const passedOver = [...new Set(lacking.filter(isDeclared))];
  return {
    tools,
    major: semver.major(isUsable ? own : TSC.version),
    folderOf: (checker: Checker) =>
      npmPackageFolder(lacking.includes(checker) ? tools : site.npmDir, checker.name),
    notes: passedOver.map(
      ({ name, version }): Finding => ({
        level: 'note',
        check,
        message: `the types were checked with ${name} ${version}, and not with the project's own`,
        fix: `To use the project's, declare typescript in a version within ${range}.`,
      }),
    ),
  };
}

/** The start of a finding's message: its file, line and column. */
function placeOf(
  { root, settings: { tsconfig } }: Site,
  { file, line, column }: Diagnostic,
): string {
  if (!file) return '';
  const shown = (name: string): string => path.relative(process.cwd(), name);
  // TypeScript lays a fault in the options at the last file that extends them, which is ours.
  const isOurConfig = path.basename(file) === 'tsconfig.json' && isInside(stateFolder(root), file);
  return tsconfig && isOurConfig
    ? `${shown(tsconfig.file)}: `
    : `${shown(file)}:${line}:${column}: `;
}

/** The npm package that has no types, if that is what the diagnostic is about. */
function untypedPackage(site: Site, { code, message }: Diagnostic): string | undefined {
  if (!UNTYPED.test(code)) return undefined;
  return npmPackageName(/module '([^']+)'/.exec(message)?.[1] ?? site.jsx.usual ?? 'react');
}

function describe(site: Site, diagnostic: Diagnostic): Finding {
  const { code, message } = diagnostic;
  const place = placeOf(site, diagnostic);
  if (code === 'TS2614' && message.includes('"*.module.')) {
    return {
      level: 'fault',
      check,
      message: `${place}TypeScript cannot know the names that a CSS module exports (${code})`,
      fix: "Use its default import, as in import names from './a.module.css', and write names.big.",
    };
  }
  if (code === 'TS2307' && message.includes(`'${PY_PREFIX}`)) {
    const fix =
      "A Python module gives only types, as in import type { Product } from '@py/shop/schemas'.";
    return { level: 'fault', check, message: `${place}${message} (${code})`, fix };
  }
  const name = untypedPackage(site, diagnostic);
  if (!name) return { level: 'fault', check, message: `${place}${message} (${code})`, fix: '' };
  return {
    // Whoever has written no tsconfig.json has not asked for every package to be typed.
    level: site.settings.tsconfig ? 'fault' : 'warning',
    check,
    message: `${place}${name} comes without types (${code})`,
    fix: `Run calmjs add -D @types/${name.replace(/^@(.*)\//, '$1__')}. If there is no such package, write declare module '${name}'; in a .d.ts file.`,
  };
}

function report(site: Site, diagnostics: readonly Diagnostic[]): Finding[] {
  const { root } = site;
  const resolver = new SiteResolver(site, {});
  const isOwn = ({ file }: Diagnostic): boolean =>
    !file || file.endsWith('.json') || (resolver.isOwn(file) && !isInside(stateFolder(root), file));
  const faults = diagnostics.filter(({ file }) => file !== sentinelFile(root));
  const own = faults.filter(isOwn);
  // The sentinel has a type error, so a run that does not report it has stopped before checking.
  const hasStopped = faults.length === diagnostics.length;
  const shown = hasStopped && own.length === 0 ? faults : own;
  // A package without types is named once, however often it is used.
  const untyped = shown.map((item) => untypedPackage(site, item));
  const isRepeat = (index: number): boolean =>
    !!untyped[index] && untyped.indexOf(untyped[index]) < index;
  const fix = 'It is not your file, but TypeScript checks nothing while it cannot read it.';
  return shown
    .filter((_, index) => !isRepeat(index))
    .map((item) => (isOwn(item) ? describe(site, item) : { ...describe(site, item), fix }));
}

function editorNotes({ root, settings: { tsconfig } }: Site): Finding[] {
  if (!tsconfig || tsconfig.extendsOurs || tsconfig.options.types?.includes('vite/client'))
    return [];
  const way = wayFrom(path.dirname(tsconfig.file), editorConfigFile(root));
  const message = `an editor that reads ${tsconfig.file} lacks the types of assets and import.meta`;
  return [{ level: 'note', check, message, fix: `Add ${JSON.stringify(way)} to its "extends".` }];
}

/**
 * Checks the project's TypeScript, Vue and Svelte files. It installs as a build does.
 * `onCheckersStarted` is called once all is installed, and the checkers run in their own processes.
 */
export async function checkTypes(
  context: BuildContext,
  options: SiteOptions,
  onCheckersStarted: () => void,
): Promise<Finding[]> {
  const { graph } = context;
  const workspace = await installFor(context, options);
  const site = await siteIn(context, workspace, 'production');
  const files = projectFiles(graph, site.root);
  // A JavaScript entry may import TypeScript from any folder.
  const mayBeTyped =
    files.some((file) => TYPED_FILE.test(file)) || scriptsElsewhere(graph).length > 0;
  if (!site.settings.tsconfig && !mayBeTyped) {
    const message = `${graph.name} has no TypeScript, Vue or Svelte files`;
    const fix = 'To check JavaScript, set "checkJs" in a tsconfig.json.';
    return [{ level: 'note', check, message, fix }];
  }
  const checkers = checkersFor(site, files);
  const { tools, major, folderOf, notes } = await openTools(site, checkers, options);
  const fromPython = await Promise.all([declarePythonTypes(site), declareUrls(site, files)]);
  const claims = writeTagChecks(site);
  const generated = [urlCheckFile(site.root), ...claims.keys()];
  const tsconfig = writeCheckConfig(site, major, tools, generated);
  const running = checkers.map((checker) =>
    runChecker(checker, folderOf(checker), tsconfig, site.root),
  );
  onCheckersStarted();
  const runs = await Promise.all(running);
  const isSvelte = ({ file }: Diagnostic): boolean =>
    !!file?.endsWith('.svelte') || file === tagFiles(site.root).svelte;
  const diagnostics = runs
    .map((run) => run.map((item) => ({ ...item, file: item.file && realPath(item.file) })))
    .flatMap((run, index) => (index === 0 ? run : run.filter(isSvelte)));
  return [
    ...notes,
    ...editorNotes(site),
    ...fromPython.flat(),
    ...report(site, diagnostics),
    ...reportTags(claims, diagnostics),
  ];
}
