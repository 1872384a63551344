// NODE_EXTRA_CA_CERTS often names the system's whole bundle, which each of the tests' thousands of
// Node.js processes would take a twentieth of a second to read. Node.js has most of it built in.
import { X509Certificate } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { rootCertificates } from 'node:tls';
import { ROOT } from './setup.mjs';

const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

const fingerprintOf = (pem) => new X509Certificate(pem).fingerprint256;

/** Points the variable at a file of only the certificates that it adds. */
export function narrowExtraCertificates() {
  const { NODE_EXTRA_CA_CERTS: bundle } = process.env;
  if (!bundle || !existsSync(bundle)) return;
  const builtIn = new Set(rootCertificates.map(fingerprintOf));
  const all = readFileSync(bundle, 'utf8').match(CERTIFICATE) ?? [];
  const added = all.filter((pem) => !builtIn.has(fingerprintOf(pem)));
  const file = path.join(ROOT, '.cache/extra-certificates.pem');
  writeFileSync(file, added.map((pem) => `${pem}\n`).join(''));
  process.env.NODE_EXTRA_CA_CERTS = file;
}
