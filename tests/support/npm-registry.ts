import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { execaSync } from 'execa';
import { writeTree } from './sandbox.js';
import { serve } from './site.js';

/** A registry on loopback, which the project's .npmrc names. */
export async function startRegistry(box) {
  const [packages, tarballs, requests] = [{}, new Map(), []];
  const origin = await serve((name) => {
    requests.push(name);
    if (tarballs.has(name)) return ['application/octet-stream', tarballs.get(name)];
    const versions = packages[name.slice(1)];
    const latest = Object.keys(versions ?? {}).at(-1);
    return (
      versions && [
        'application/json',
        JSON.stringify({ name: name.slice(1), versions, 'dist-tags': { latest } }),
      ]
    );
  });
  box.write({ '.npmrc': `registry=${origin}/\n` });
  // The environment outranks .npmrc, and `npm test` puts its own settings there.
  for (const name of Object.keys(process.env))
    if (/^npm_config_/i.test(name)) box.env[name] = undefined;
  box.env.npm_config_cache = path.join(box.root, 'npm-cache');

  /** Its module exports `name@version`, and what its dependencies export. */
  function publish(name, version, fields = {}) {
    const folder = mkdtempSync(path.join(box.root, 'package-'));
    const parts = [
      JSON.stringify(`${name}@${version}`),
      ...Object.keys(fields.dependencies ?? {}).map((other) => `require('${other}')`),
    ];
    const manifest = { name, version, license: 'MIT', ...fields };
    writeTree(folder, {
      'package/package.json': manifest,
      'package/index.js': `module.exports = [${parts}].join(' '); globalThis['${name}s'] = (globalThis['${name}s'] ?? 0) + 1;`,
      'package/LICENSE': `The licence of ${name}`,
    });
    execaSync('tar', ['czf', 'out.tgz', 'package'], { cwd: folder });
    const [file, bytes] = [
      `/${name}/-/${path.basename(name)}-${version}.tgz`,
      readFileSync(`${folder}/out.tgz`),
    ];
    tarballs.set(file, bytes);
    const integrity = `sha512-${createHash('sha512').update(bytes).digest('base64')}`;
    packages[name] = {
      ...packages[name],
      [version]: { ...manifest, dist: { tarball: origin + file, integrity } },
    };
  }
  return { origin, publish, requests };
}
