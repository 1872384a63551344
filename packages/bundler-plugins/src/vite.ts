import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { CanonicalizeContext } from 'sass';
import type { Plugin } from 'vite';
import { loadNames, type Names } from './names.js';
import type { CalmjsOptions } from './options.js';

const RESOURCE = '\0calmjs-resource:';

/** Lets a Vite project import the modules and stylesheets of Python packages by name. */
export default function calmjs(options: CalmjsOptions): Plugin {
  let names: Names;
  /** Lets the development server read a file, without opening its whole package to requests. */
  let allowed = (file: string): string => file;
  const resources: { request: string; importer: string | undefined }[] = [];
  return {
    name: 'calmjs',
    enforce: 'pre',
    async config({ root = '.' }) {
      names = await loadNames(options, path.resolve(root), (message) =>
        console.warn(`calmjs: ${message}`),
      );
      const findFileUrl = (request: string, { containingUrl }: CanonicalizeContext): URL | null => {
        const importer =
          containingUrl?.protocol === 'file:' ? fileURLToPath(containingUrl) : undefined;
        const file = names.stylesheet(decodeURIComponent(request), importer);
        return file ? pathToFileURL(file) : null;
      };
      return { css: { preprocessorOptions: { scss: { importers: [{ findFileUrl }] } } } };
    },
    configResolved({ server, resolve }) {
      server.fs.allow.push(...names.folders);
      // For url() and @import, Vite asks its aliases and no plugin.
      resolve.alias.push({
        find: /^(?=@(static|py)\/)/,
        replacement: '',
        customResolver: (request, importer) => {
          const file = names.url(request, importer);
          return file ? allowed(file) : null;
        },
      });
      allowed = (file) => {
        const plain = file.replace(/[?#].*/s, '');
        if (!server.fs.allow.includes(plain)) server.fs.allow.push(plain);
        return file;
      };
    },
    resolveId(request, importer) {
      const [, name = '', query = ''] = /^([^?]*)(\?.*)?$/s.exec(request) ?? [];
      const found = names.script(name, importer);
      if (found?.value !== undefined) {
        const index = resources.findIndex(
          (item) => item.request === request && item.importer === importer,
        );
        return `${RESOURCE}${index < 0 ? resources.push({ request, importer }) - 1 : index}`;
      }
      if (found) return allowed(found.file) + query;
      // site-packages has no node_modules above it.
      const isNpmImport =
        importer !== undefined &&
        names.isOurs(importer) &&
        /^[\w@]/.test(request) &&
        !path.isAbsolute(request);
      return isNpmImport ? this.resolve(request, path.join(names.workingDir, 'index.html')) : null;
    },
    load(id) {
      const resource = id.startsWith(RESOURCE)
        ? resources[Number(id.slice(RESOURCE.length))]
        : undefined;
      const found = resource && names.script(resource.request, resource.importer);
      if (!found) return null;
      this.addWatchFile(found.file);
      // `module.exports` is what a CommonJS importer gets, in place of the namespace.
      return `const value = ${found.value};\nexport { value as default, value as "module.exports" };\n`;
    },
  };
}
