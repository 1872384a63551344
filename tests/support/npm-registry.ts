import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import path from 'node:path';
import { create } from 'tar';
import { onTestFinished } from 'vitest';
import { writeTree } from './sandbox.js';

/** A registry on loopback, which the user's own .npmrc names unless it is not `isDefault`. */
export async function startRegistry(box, { isDefault = true } = {}) {
  const [packages, tarballs, requests] = [{}, new Map(), []];
  const server = createServer(({ url }, response) => {
    const [type, body] = answer(decodeURIComponent(url)) ?? ['application/json', '{}'];
    const headers = { 'content-type': type, 'cache-control': 'max-age=0', vary: 'accept' };
    response.writeHead(body === '{}' ? 404 : 200, headers).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const stop = () => server.close().closeAllConnections();
  onTestFinished(stop);
  const origin = `http://127.0.0.1:${server.address().port}`;
  function answer(name) {
    requests.push(name);
    if (tarballs.has(name)) return ['application/octet-stream', tarballs.get(name)];
    const versions = packages[name.slice(1)];
    // Yarn holds back what may be new.
    const time = Object.fromEntries(Object.keys(versions ?? {}).map((key) => [key, '2020-01-01']));
    const latest = Object.keys(versions ?? {}).at(-1);
    return (
      versions && [
        'application/json',
        JSON.stringify({ name: name.slice(1), versions, time, 'dist-tags': { latest } }),
      ]
    );
  }
  // The environment outranks .npmrc, and `npm test` puts its own settings there.
  for (const name of Object.keys(process.env))
    if (/^npm_config_(?!audit|fund|update)/i.test(name)) box.env[name] = undefined;
  const npmrc = path.join(box.root, 'npmrc');
  if (isDefault) writeTree(box.root, { npmrc: `registry=${origin}/\n` });
  if (existsSync(npmrc)) box.env.npm_config_userconfig = npmrc;
  // Every Node.js process would read the machine's certificates, and loopback needs none.
  if (isDefault) box.env.NODE_EXTRA_CA_CERTS = undefined;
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
      'package/index.js': `module.exports = [${parts}].join(' ');\nglobalThis['${name}s'] = (globalThis['${name}s'] ?? 0) + 1;\n`,
      'package/LICENSE': `The licence of ${name}`,
    });
    create({ sync: true, gzip: true, cwd: folder, file: `${folder}/out.tgz` }, ['package']);
    const [file, bytes] = [
      `/${name}/-/${path.basename(name)}-${version}.tgz`,
      readFileSync(`${folder}/out.tgz`),
    ];
    tarballs.set(file, bytes);
    const integrity = `sha512-${createHash('sha512').update(bytes).digest('base64')}`;
    const shasum = createHash('sha1').update(bytes).digest('hex');
    packages[name] = {
      ...packages[name],
      [version]: { ...manifest, dist: { tarball: origin + file, integrity, shasum } },
    };
  }
  return { origin, publish, requests, stop };
}
