// Apart from internal.ts, so that only the commands that need semver and HTTP load them.
export * from './manifest/npm-config.js';
export * from './manifest/ranges.js';
export * from './manifest/registry-client.js';
export * from './manifest/registry-verdict.js';
