import { createPrivateKey, KeyObject, randomBytes, webcrypto } from 'node:crypto';
import { isIP } from 'node:net';
import type { Extension } from '@peculiar/x509';

/** A private key and its certificate, as PEM text. */
export interface KeyPair {
  key: string;
  cert: string;
}

export const DAY_MS = 24 * 60 * 60 * 1000;
/** Well under the 398 days that Chrome and Apple allow a public certificate. */
export const LEAF_DAYS = 90;
const AUTHORITY_DAYS = 3650;
const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const CRITICAL = true;

export async function createAuthority(): Promise<KeyPair> {
  const { BasicConstraintsExtension, KeyUsageFlags, KeyUsagesExtension } = await loadX509();
  // Trust stores confuse two authorities that share a name.
  return certify(`CN=mihawk local CA ${randomBytes(4).toString('hex')}`, AUTHORITY_DAYS, [
    new BasicConstraintsExtension(true, 0, CRITICAL),
    new KeyUsagesExtension(KeyUsageFlags.keyCertSign | KeyUsageFlags.cRLSign, CRITICAL),
  ]);
}

/** A server certificate for these ASCII host names and IP addresses. It exists only in memory. */
export async function issueLeaf(authority: KeyPair, names: readonly string[]): Promise<KeyPair> {
  const x509 = await loadX509();
  const extensions = [
    new x509.BasicConstraintsExtension(false, undefined, CRITICAL),
    new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, CRITICAL),
    new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
    new x509.SubjectAlternativeNameExtension(names.map((value) => ({ type: isIP(value) ? 'ip' : 'dns', value }))),
  ];
  return certify('CN=mihawk mock server', LEAF_DAYS, extensions, authority);
}

/** A new key with its certificate, which is self-signed unless an authority is given. */
async function certify(subject: string, days: number, extensions: Extension[], authority?: KeyPair): Promise<KeyPair> {
  const x509 = await loadX509();
  const { publicKey, privateKey } = await webcrypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify']);
  const issuer = authority && new x509.X509Certificate(authority.cert);
  const cert = await x509.X509CertificateGenerator.create({
    subject,
    issuer: issuer?.subjectName ?? subject,
    publicKey,
    signingKey: authority ? await signingKeyOf(authority) : privateKey,
    signingAlgorithm: ALGORITHM,
    // Backdated for clients whose clocks run behind.
    notBefore: new Date(Date.now() - DAY_MS),
    notAfter: new Date(Date.now() + days * DAY_MS),
    extensions: [
      ...extensions,
      // OpenSSL's strict mode, the default from Python 3.13, demands both identifiers.
      await x509.SubjectKeyIdentifierExtension.create(publicKey),
      await x509.AuthorityKeyIdentifierExtension.create(issuer?.publicKey ?? publicKey),
    ],
  });
  const key = KeyObject.from(privateKey).export({ type: 'pkcs8', format: 'pem' }).toString();
  return { key, cert: `${cert.toString('pem')}\n` };
}

function signingKeyOf({ key }: KeyPair): Promise<webcrypto.CryptoKey> {
  const der = createPrivateKey(key).export({ type: 'pkcs8', format: 'der' });
  return webcrypto.subtle.importKey('pkcs8', der, ALGORITHM, false, ['sign']);
}

async function loadX509(): Promise<typeof import('@peculiar/x509')> {
  // The library throws as it loads unless this polyfill came first.
  await import('reflect-metadata');
  return import('@peculiar/x509');
}
