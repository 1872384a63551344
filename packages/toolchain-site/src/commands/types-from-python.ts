// What `check --types` learns from Python and from the templates, before and after the checker runs.
import path from 'node:path';
import { errorMessage, isUserError } from '@calmjs/core/internal/base';
import type { Finding } from '@calmjs/core/internal/check';
import { readTextIfAny } from '@calmjs/core/internal/files';
import { askApplication, findApplication, NAME_THE_APPLICATION } from '../python/application.js';
import { SiteResolver } from '../site/resolver.js';
import type { Site } from '../site/site.js';
import { editorConfigFile } from '../site/tsconfig.js';
import { writeIfChanged } from '../state.js';
import type { Diagnostic } from '../types/checkers.js';
import type { TagClaims } from '../types/island-tags.js';
import { sourcesWithCode, typeImportsIn } from '../types/python-imports.js';
import { writePythonTypes } from '../types/python-types.js';
import { TYPED_FILE, urlTypesFile } from '../types/typed-files.js';
import { NO_OTHER_URLS, urlDeclarations } from '../types/url-types.js';

const check = 'types';
const shown = (file: string): string => path.relative(process.cwd(), file);

/** It makes an unknown URL name a fault. Editors are not given it. */
export const urlCheckFile = (root: string): string =>
  path.join(path.dirname(editorConfigFile(root)), 'url-check.d.ts');

export async function declarePythonTypes(site: Site): Promise<Finding[]> {
  const resolver = new SiteResolver(site, {});
  const found = await Promise.all(sourcesWithCode(site).map((file) => typeImportsIn(site, file)));
  const { faults } = await writePythonTypes(site, found.flat());
  return faults.map(({ file, line, message, hint }) => ({
    level: resolver.isOwn(file) ? 'fault' : 'warning',
    check,
    message: `${shown(file)}:${line}: ${message}`,
    fix: hint,
  }));
}

/** The application is loaded only if one of these files is checked and uses its URLs. */
export async function declareUrls(site: Site, files: readonly string[]): Promise<Finding[]> {
  const file = urlTypesFile(site.root);
  writeIfChanged(file, '');
  writeIfChanged(urlCheckFile(site.root), '');
  const checksJavaScript = site.settings.tsconfig?.options.checkJs;
  const checked = files.filter((name) => checksJavaScript || TYPED_FILE.test(name));
  if (!checked.some((name) => readTextIfAny(name).includes('calmjs/urls'))) return [];
  const application = findApplication(site);
  if (!application) {
    const message = 'the names of URLs were not checked, since no application is known';
    return [{ level: 'note', check, message, fix: NAME_THE_APPLICATION }];
  }
  try {
    writeIfChanged(file, urlDeclarations(await askApplication(site, application)));
    writeIfChanged(urlCheckFile(site.root), NO_OTHER_URLS);
    return [];
  } catch (error) {
    if (!isUserError(error)) throw error;
    return [{ level: 'warning', check, message: errorMessage(error), fix: error.hint ?? '' }];
  }
}

/** What the checker has said of the tags, at the lines of their templates. */
export function reportTags(claims: TagClaims, diagnostics: readonly Diagnostic[]): Finding[] {
  return diagnostics.flatMap(({ file = '', line, message: detail }): Finding[] => {
    const claim = claims.get(file)?.get(line);
    if (!claim) return [];
    const message = `${shown(claim.template)}:${claim.line}: ${claim.describe(detail)}`;
    return [{ level: claim.isOwn ? 'fault' : 'warning', check, message, fix: '' }];
  });
}
