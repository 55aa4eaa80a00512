import { createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import { createSecureContext } from 'node:tls';
import { messageOf, UserError } from '../core/errors';
import { displayPath, FileError } from '../files/errors';
import { readText } from '../files/text';
import type { KeyPair } from './certificates';

export interface CredentialFiles {
  key?: string;
  cert?: string;
  ca?: string;
}

export interface Credentials extends KeyPair {
  /** The certificate that clients must trust. */
  ca?: string;
}

/** Reads the user's own files, and checks them here because OpenSSL's errors name no file. */
export function readOwnFiles(files: CredentialFiles): Credentials {
  if (!files.key || !files.cert) {
    const missing = (['key', 'cert'] as const).filter((name) => !files[name]).map((name) => `https.${name}`);
    throw new UserError(
      `The config lacks ${missing.join(' and ')}. Give both key and cert, or set "https": true for a generated certificate.`,
    );
  }
  const key = readPem(files.key, 'PRIVATE KEY');
  const cert = readPem(files.cert, 'CERTIFICATE');
  if (!parseCertificate(files.cert, cert).checkPrivateKey(parseKey(files.key, key))) {
    throw new FileError(
      files.key,
      `this key does not match the certificate in ${displayPath(files.cert)}. Use the key that it was issued for; in a chain, put the server's certificate first.`,
    );
  }
  try {
    createSecureContext({ key, cert });
  } catch (error) {
    throw new FileError(files.cert, `cannot be used for TLS (${messageOf(error)}). Issue a new certificate.`);
  }
  if (!files.ca) return { key, cert };
  const ca = readPem(files.ca, 'CERTIFICATE');
  parseCertificate(files.ca, ca);
  // The CA file is offered for download, so a key kept in the same file must stay behind.
  return { key, cert, ca: `${ca.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g)?.join('\n')}\n` };
}

function readPem(file: string, label: 'PRIVATE KEY' | 'CERTIFICATE'): string {
  const notPem = `holds no PEM ${label.toLowerCase()}. Expected a "-----BEGIN ${label}-----" line; convert DER or PFX files with openssl.`;
  let text: string;
  try {
    text = readText(file);
  } catch (error) {
    // Only a failed read has a cause; the rest is binary content, for which advice on encodings would mislead.
    throw (error as Error).cause ? error : new FileError(file, notPem);
  }
  const kinds = label === 'PRIVATE KEY' ? '(?:[A-Z]+ )?' : '';
  if (!new RegExp(`-----BEGIN ${kinds}${label}-----`).test(text)) throw new FileError(file, notPem);
  return text;
}

function parseKey(file: string, pem: string): KeyObject {
  if (/BEGIN ENCRYPTED|Proc-Type: 4,ENCRYPTED/.test(pem)) {
    throw new FileError(file, 'the key has a passphrase. Make a copy without one: openssl pkey -in OLD -out NEW');
  }
  try {
    return createPrivateKey(pem);
  } catch (error) {
    throw new FileError(file, `the key is damaged (${messageOf(error)}). Export it again as PEM.`);
  }
}

function parseCertificate(file: string, pem: string): X509Certificate {
  try {
    return new X509Certificate(pem);
  } catch (error) {
    throw new FileError(file, `the certificate is damaged (${messageOf(error)}). Export it again as PEM.`);
  }
}
