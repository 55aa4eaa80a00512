import { createPrivateKey, X509Certificate } from 'node:crypto';
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { readBytes } from '../files/text';
import { writeFileAtomic } from '../files/write';
import { wait } from '../node/clock';
import { createAuthority, DAY_MS, type KeyPair, LEAF_DAYS } from './certificates';
import { mihawkHome } from './home';

const OWNER_ONLY = 0o600;
const RIVAL_WAIT_MS = 2000;

/** This machine's certificate authority, made on first use. Processes that start together get the same one. */
export async function loadAuthority(): Promise<KeyPair> {
  const home = mihawkHome();
  // Key and certificate share a file, so that one atomic write publishes both.
  const file = join(home, 'ca-private.pem');
  if (!existsSync(file)) writeFileAtomic(file, serialise(await createAuthority()), { mode: OWNER_ONLY });
  const { mtimeMs } = statSync(file);
  const stored = readBytes(file);
  const authority = parseUsable(stored) ?? (await replace(file, stored, mtimeMs));
  writePublicCopy(join(home, 'ca.crt'), authority.cert);
  return authority;
}

async function replace(file: string, unusable: Buffer, mtimeMs: number): Promise<KeyPair> {
  const fresh = await createAuthority();
  // Every process picks the same name and only one can create it, so the copy doubles as a lock.
  const won = writeFileAtomic(`${file}.${Math.trunc(mtimeMs)}.old`, unusable, { mode: OWNER_ONLY });
  const rivals = won ? undefined : await waitForRival(file);
  if (rivals) return rivals;
  writeFileAtomic(file, serialise(fresh), { mode: OWNER_ONLY, overwrite: true });
  return fresh;
}

/** Undefined when the other process died before it wrote the new authority. */
async function waitForRival(file: string): Promise<KeyPair | undefined> {
  const step = 20;
  for (let waited = 0; waited < RIVAL_WAIT_MS; waited += step) {
    const authority = parseUsable(readBytes(file));
    if (authority) return authority;
    await wait(step);
  }
  return undefined;
}

function parseUsable(pem: Buffer): KeyPair | undefined {
  try {
    const key = createPrivateKey(pem);
    const cert = new X509Certificate(pem);
    const outlivesLeaf = Date.parse(cert.validTo) > Date.now() + LEAF_DAYS * DAY_MS;
    const intact = cert.ca && cert.checkPrivateKey(key) && cert.verify(cert.publicKey);
    if (!outlivesLeaf || !intact || key.asymmetricKeyType !== 'ec') return undefined;
    return { key: key.export({ type: 'pkcs8', format: 'pem' }).toString(), cert: cert.toString() };
  } catch {
    return undefined;
  }
}

function serialise({ key, cert }: KeyPair): string {
  return key + cert;
}

function writePublicCopy(file: string, cert: string): void {
  if (!existsSync(file) || readBytes(file).toString() !== cert) writeFileAtomic(file, cert, { overwrite: true });
}
