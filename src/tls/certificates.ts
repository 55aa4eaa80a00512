import { randomBytes } from 'node:crypto';
import { isIP } from 'node:net';

/** A private key and its certificate, as PEM text. */
export interface KeyPair {
  key: string;
  cert: string;
}

export const DAY_MS = 24 * 60 * 60 * 1000;
/** Well under the 398 days that Chrome and Apple allow a public certificate. */
export const LEAF_DAYS = 90;
const AUTHORITY_DAYS = 3650;
const SIGNING = { keyType: 'ec', curve: 'P-256', algorithm: 'sha256' } as const;

export async function createAuthority(): Promise<KeyPair> {
  const { generate } = await import('selfsigned');
  // Trust stores confuse two authorities that share a name.
  const commonName = `mihawk local CA ${randomBytes(4).toString('hex')}`;
  const made = await generate([{ name: 'commonName', value: commonName }], {
    ...SIGNING,
    ...validFor(AUTHORITY_DAYS),
    extensions: [
      { name: 'basicConstraints', cA: true, pathLenConstraint: 0, critical: true },
      { name: 'keyUsage', keyCertSign: true, cRLSign: true, critical: true },
    ],
  });
  return { key: made.private, cert: `${made.cert}\n` };
}

/** A server certificate for these ASCII host names and IP addresses. It exists only in memory. */
export async function issueLeaf(authority: KeyPair, names: readonly string[]): Promise<KeyPair> {
  const { generate } = await import('selfsigned');
  const made = await generate([{ name: 'commonName', value: 'mihawk mock server' }], {
    ...SIGNING,
    ...validFor(LEAF_DAYS),
    ca: authority,
    extensions: [
      { name: 'basicConstraints', cA: false, critical: true },
      { name: 'keyUsage', digitalSignature: true, critical: true },
      { name: 'extKeyUsage', serverAuth: true },
      {
        name: 'subjectAltName',
        altNames: names.map((name) => (isIP(name) ? { type: 7, ip: name } : { type: 2, value: name })),
      },
    ],
  });
  return { key: made.private, cert: `${made.cert}\n` };
}

function validFor(days: number): { notBeforeDate: Date; notAfterDate: Date } {
  // Backdated for clients whose clocks run behind.
  return { notBeforeDate: new Date(Date.now() - DAY_MS), notAfterDate: new Date(Date.now() + days * DAY_MS) };
}
