import http from 'node:http';
import https from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import { type ConnectionOptions, checkServerIdentity } from 'node:tls';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import fetch from 'node-fetch';
import { errorCode, errorMessage } from '../base/errors.js';
import { isJsonObject, type JsonObject } from '../files/json.js';
import { authorizationFor, type NpmConfig, packageUrl, proxyFor, tlsOptions } from './config.js';

// npm's own settings may lower these, but its defaults of minutes are too long for a check.
const BOUNDS = { timeoutMs: 10_000, retries: 2, concurrency: 6, redirects: 5, bytes: 128 << 20 };

export type RegistryAnswer =
  | { readonly kind: 'found'; readonly versions: JsonObject; readonly tags: JsonObject }
  | { readonly kind: 'absent'; readonly host: string }
  | {
      readonly kind: 'failed';
      readonly host: string;
      readonly reason: string;
      /** Whether another attempt may succeed. */
      readonly mayPass: boolean;
      readonly hasTimedOut?: boolean;
    };

function bounded(config: NpmConfig, key: string, most: number, least: number): number {
  const value = Number(config.get(key));
  return value >= least ? Math.min(value, most) : most;
}

function agentFor(config: NpmConfig, url: URL, signal: AbortSignal): http.Agent {
  const [proxy, tls] = [proxyFor(config, url), tlsOptions(config)];
  if (url.protocol === 'http:') {
    return proxy ? new HttpProxyAgent(proxy, { ...tls, signal }) : new http.Agent();
  }
  if (!proxy) return new https.Agent(tls);
  // The constructor's options reach only the proxy; the registry's certificate needs them too.
  const agent = new HttpsProxyAgent(proxy, { ...tls, signal });
  const connect = agent.connect.bind(agent);
  const identity: ConnectionOptions = {
    checkServerIdentity: (_, certificate) => checkServerIdentity(url.hostname, certificate),
  };
  agent.connect = (request, options) => connect(request, Object.assign(options, tls, identity));
  return agent;
}

async function ask(config: NpmConfig, start: URL, signal: AbortSignal): Promise<RegistryAnswer> {
  const { host } = start;
  const failed = (reason: string, mayPass = false): RegistryAnswer => ({
    kind: 'failed',
    host,
    reason,
    mayPass,
  });
  let url = start;
  // Redirects are followed here, so that each hop gets only the credentials bound to it.
  for (let hop = 0; hop <= BOUNDS.redirects; hop++) {
    const isDowngrade = start.protocol === 'https:' && url.protocol !== 'https:';
    const authorization = isDowngrade ? undefined : authorizationFor(config, url);
    const response = await fetch(`${url.origin}${url.pathname}${url.search}`, {
      agent: agentFor(config, url, signal),
      headers: {
        accept: 'application/vnd.npm.install-v1+json, application/json;q=0.8',
        ...(authorization && { authorization }),
      },
      redirect: 'manual',
      size: BOUNDS.bytes,
      signal,
    });
    const { status } = response;
    const text = await response.text();
    const location = response.headers.get('location');
    if (status >= 300 && status < 400 && location) {
      url = new URL(location, url);
      continue;
    }
    if (status === 404) return { kind: 'absent', host };
    if (!response.ok) {
      return failed(`status ${status}`, status >= 500 || status === 429 || status === 408);
    }
    const body: unknown = /^\s*\{/.test(text) ? JSON.parse(text) : undefined;
    if (!isJsonObject(body)) return failed('its answer is not a package description');
    const { versions, 'dist-tags': tags } = body;
    return {
      kind: 'found',
      versions: isJsonObject(versions) ? versions : {},
      tags: isJsonObject(tags) ? tags : {},
    };
  }
  return failed('too many redirects');
}

async function askWithRetries(config: NpmConfig, name: string): Promise<RegistryAnswer> {
  const url = packageUrl(config, name);
  const timeout = bounded(config, 'fetch-timeout', BOUNDS.timeoutMs, 1);
  for (let attempt = 0; ; attempt++) {
    const signal = AbortSignal.timeout(timeout);
    const answer = await ask(config, url, signal).catch(
      (error: unknown): RegistryAnswer => ({
        kind: 'failed',
        host: url.host,
        reason: signal.aborted
          ? `timed out after ${timeout / 1000} s`
          : (errorCode(error) ?? errorMessage(error)),
        mayPass: true,
        hasTimedOut: signal.aborted,
      }),
    );
    const isLast = attempt >= bounded(config, 'fetch-retries', BOUNDS.retries, 0);
    if (answer.kind !== 'failed' || !answer.mayPass || isLast) return answer;
    await sleep(250 * 2 ** attempt);
  }
}

/** Asks each package's registry what it has. */
export async function queryRegistries(
  config: NpmConfig,
  names: readonly string[],
): Promise<Map<string, RegistryAnswer>> {
  const answers = new Map<string, RegistryAnswer>();
  // A host that has stopped answering is not waited for again for every package.
  const silentHosts = new Map<string, RegistryAnswer>();
  const queue = new Set(names).values();
  async function work(): Promise<void> {
    for (const name of queue) {
      const answer =
        silentHosts.get(packageUrl(config, name).host) ?? (await askWithRetries(config, name));
      if (answer.kind === 'failed' && answer.hasTimedOut) {
        silentHosts.set(answer.host, answer);
      }
      answers.set(name, answer);
    }
  }
  await Promise.all(
    Array.from({ length: bounded(config, 'maxsockets', BOUNDS.concurrency, 1) }, work),
  );
  return answers;
}
