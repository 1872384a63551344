import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { execa } from 'execa';
import { expect, onTestFinished } from 'vitest';
import { test } from '../support/sandbox.js';

const PACKUMENT = {
  'dist-tags': { latest: '2.0.0' },
  versions: { '1.0.0': { deprecated: 'too \x1b[31mold' }, '2.0.0': {} },
};

/** A registry on loopback that notes what it is asked. */
async function registry(
  answer = (_, response) => response.end(JSON.stringify(PACKUMENT)),
  tls = undefined,
) {
  const requests = [];
  const handle = (request, response) => {
    requests.push([request.url, request.headers.authorization]);
    answer(request, response);
  };
  const server = tls ? https.createServer(tls, handle) : http.createServer(handle);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const host = `127.0.0.1:${server.address().port}`;
  return { server, requests, host, url: `http${tls ? 's' : ''}://${host}/` };
}

async function checkOnline(box, npm, npmrc, member = '') {
  box.install('app', { npm });
  box.write({ '.npmrc': npmrc, 'package.json': member ? { workspaces: [member] } : {} });
  if (member) box.write({ [`${member}/package.json`]: { name: 'member' } });
  // Only the project's own .npmrc may say where requests go.
  const inherited = Object.keys(process.env).filter((name) => /^npm_config_|proxy$/i.test(name));
  const env = {
    ...Object.fromEntries(inherited.map((name) => [name, undefined])),
    TOKEN: 's3cret',
    npm_config_userconfig: box.path('none'),
  };
  const { stdout, stderr } = await box.start('check --online --json app', {
    env,
    cwd: box.path(member),
  });
  expect(stdout + stderr).not.toContain('s3cret');
  return JSON.parse(stdout)
    .findings.filter(({ check }) => check === 'registry')
    .map(({ level, message }) => `${level}: ${message}`);
}

test('reports ranges that cannot be met, and deprecated and newer versions', async ({ box }) => {
  const { url, host, requests } = await registry((request, response) =>
    request.url === '/absent'
      ? response.writeHead(404).end()
      : response.end(JSON.stringify(PACKUMENT)),
  );
  const npm = {
    fine: '^2',
    tagged: 'latest',
    old: 'npm:real@^1',
    high: '^3',
    absent: '1',
    local: 'file:x',
  };
  expect(await checkOnline(box, npm, `registry=${url}`)).toEqual([
    'warning: real 1.0.0 is deprecated: too  [31mold',
    'note: app asks for real ^1, and the newer 2.0.0 is out',
    'fault: app asks for high ^3, which no published version meets (latest: 2.0.0)',
    `fault: app asks for absent 1, which ${host} does not have`,
  ]);
  expect(requests).toHaveLength(5);
});

test('sends a token only to its own registry, redirects included', async ({ box }) => {
  const open = await registry();
  const scoped = await registry((_, response) =>
    response.writeHead(302, { location: `${open.url}moved` }).end(),
  );
  // biome-ignore lint/suspicious/noTemplateCurlyInString: npm's own syntax for a variable
  const npmrc = `registry=${open.url}\n@corp:registry=${scoped.url}npm/\n//${scoped.host}/npm/:_authToken=${'${TOKEN}'}`;
  expect(await checkOnline(box, { '@corp/ui': '2', plain: '2' }, npmrc)).toEqual([]);
  expect(scoped.requests).toEqual([['/npm/@corp%2fui', 'Bearer s3cret']]);
  expect(open.requests.sort()).toEqual([
    ['/moved', undefined],
    ['/plain', undefined],
  ]);
});

test("in a workspace, follows the root's .npmrc", async ({ box }) => {
  const { url, host, requests } = await registry();
  const npmrc = `registry=${url}\n//${host}/:_authToken=s3cret`;
  expect(await checkOnline(box, { plain: '2' }, npmrc, 'apps/web')).toEqual([]);
  expect(requests).toEqual([['/plain', 'Bearer s3cret']]);
});

test('bounds retries, concurrency and time', async ({ box }) => {
  let [open, most] = [0, 0];
  const flaky = await registry((request, response) => {
    most = Math.max(most, ++open);
    setTimeout(() => {
      open--;
      if (request.url === '/down') response.writeHead(503).end();
      else response.end(JSON.stringify(PACKUMENT));
    }, 20);
  });
  const many = Object.fromEntries(
    ['down', ...Array.from({ length: 30 }, (_, n) => `p${n}`)].map((name) => [name, '2']),
  );
  expect(await checkOnline(box, many, `registry=${flaky.url}`)).toEqual([
    `fault: cannot ask ${flaky.host} about down: status 503`,
  ]);
  expect(flaky.requests.filter(([url]) => url === '/down')).toHaveLength(3);
  expect(most).toBeLessThanOrEqual(6);

  const silent = await registry(() => {});
  const findings = await checkOnline(
    box,
    many,
    `registry=${silent.url}\nfetch-timeout=300\nfetch-retries=0`,
  );
  expect(findings.filter((finding) => finding.includes('timed out'))).toHaveLength(31);
  expect(silent.requests.length).toBeLessThanOrEqual(6);
});

test('goes through the proxy, and trusts the configured CA and no other', async ({ box }) => {
  const subject = ['-subj', '/CN=127.0.0.1', '-addext', 'subjectAltName=IP:127.0.0.1'];
  await execa(
    'openssl',
    [
      'req',
      '-x509',
      '-newkey',
      'rsa:2048',
      '-nodes',
      '-keyout',
      'key.pem',
      '-out',
      'ca.pem',
      ...subject,
    ],
    { cwd: box.work },
  );
  const secure = await registry(undefined, {
    key: readFileSync(box.path('key.pem')),
    cert: readFileSync(box.path('ca.pem')),
  });
  const proxy = await registry();
  const tunnels = [];
  proxy.server.on('connect', (request, socket) => {
    tunnels.push(request.url);
    const upstream = net.connect(secure.server.address().port, '127.0.0.1', () =>
      socket.write('HTTP/1.1 200 OK\r\n\r\n'),
    );
    upstream
      .on('error', () => {})
      .pipe(socket.on('error', () => {}))
      .pipe(upstream);
  });
  const settings = `registry=${secure.url}\nfetch-retries=0\nhttps-proxy=${proxy.url}\n`;
  expect(await checkOnline(box, { a: '2' }, `${settings}cafile=${box.path('ca.pem')}`)).toEqual([]);
  expect(await checkOnline(box, { a: '2' }, `${settings}noproxy=127.0.0.1`)).toEqual([
    expect.stringContaining('SELF_SIGNED'),
  ]);
  expect(tunnels).toEqual([secure.host]);
});
