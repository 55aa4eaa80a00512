import { isIPv6 } from 'node:net';
import { hostname } from 'node:os';
import { domainToASCII } from 'node:url';
import { loadAuthority } from './authority';
import { issueLeaf } from './certificates';
import { lanAddresses } from './lan-addresses';
import { type CredentialFiles, type Credentials, readOwnFiles } from './own-files';

const LOOPBACK_NAMES = ['localhost', '*.localhost', '127.0.0.1', '::1'];
const NO_SPECIFIC_HOST = new Set(['', '0.0.0.0', '::']);

/** What an HTTPS server on `host` needs: the user's files (absolute paths), or a certificate from the local CA. */
export async function loadCredentials(https: true | CredentialFiles, host: string): Promise<Credentials> {
  if (https !== true && (https.key || https.cert || https.ca)) return readOwnFiles(https);
  const authority = await loadAuthority();
  const names = [hostname(), ...lanAddresses(), host]
    .map(certificateName)
    .filter((name) => !NO_SPECIFIC_HOST.has(name));
  return { ...(await issueLeaf(authority, [...new Set([...LOOPBACK_NAMES, ...names])])), ca: authority.cert };
}

/** The name as a client would look for it; empty when no URL could hold it. */
function certificateName(host: string): string {
  const address = host.replace(/^\[|\]$|%.*/g, '');
  return isIPv6(address) ? new URL(`https://[${address}]`).hostname.slice(1, -1) : domainToASCII(host);
}
