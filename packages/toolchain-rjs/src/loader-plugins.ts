import path from 'node:path';
import { type Build, CalmjsError, type Resolver } from '@calmjs/core';
import { readInput } from '@calmjs/core/internal/resolve';
import { defineCode } from './module.js';

/**
 * RequireJS wants a plugin even for a resource that is in the artifact. This one also fetches
 * those that are not, so that it can serve the rest of the page; by XMLHttpRequest, as the usual
 * plugin does, since that is what a test's fake server answers.
 */
export function builtInPluginCode(loader: 'text' | 'json'): string {
  const value = loader === 'json' ? 'JSON.parse(text)' : 'text';
  return defineCode(
    loader,
    [],
    `function () {
    return {
        load: function (name, require, done, config) {
            if (config && config.isBuild) return done();
            var request = new XMLHttpRequest(), url = require.toUrl(name);
            request.open('GET', url, true);
            request.onreadystatechange = function () {
                if (request.readyState !== 4) return;
                var status = request.status, text = request.responseText, value;
                try {
                    if (status > 399 || (!status && !text)) throw new Error(url + ' HTTP status: ' + status);
                    value = ${value};
                } catch (error) {
                    error.xhr = request;
                    return done.error(error);
                }
                done(value);
            };
            request.send(null);
        }
    };
}`,
  );
}

/** The file of the RequireJS plugin `name`: a module of that name, or its usual npm package. */
export function findPluginFile(name: string, build: Build, resolver: Resolver): string | undefined {
  const from = path.join(build.workingDir, 'index.js');
  const requests = [name, `requirejs-${name}`, `require-${name}`].flatMap((item) => [
    item,
    `${item}/${name}`,
  ]);
  for (const request of requests) {
    const found = resolver.resolve(request, from, 'require');
    if (found.kind !== 'file') continue;
    // The npm packages "css" and "style" are not RequireJS plugins.
    if (found.source || /\bdefine\s*\(/.test(readInput(build, found.file))) return found.file;
  }
  return undefined;
}

/** The module that r.js runs instead of the plugin while it builds. */
export function pluginBuilderOf(code: string): string | undefined {
  return /\bpluginBuilder\s*[=:]\s*['"]([^'"]+)['"]/.exec(code)?.[1];
}

export function missingPlugin(name: string, request: string): CalmjsError {
  return new CalmjsError(
    `${request} needs the RequireJS loader plugin ${name}, which is not installed`,
    {
      hint:
        `Declare its npm package (often requirejs-${name} or require-${name}) in package_json, or map ` +
        `${name} to its file in extras_calmjs. webpack's ${name}-loader works only with calmjs webpack.`,
    },
  );
}
