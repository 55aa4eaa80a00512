import { createSecureContext, type SecureContext } from 'node:tls';
import { loadAuthority } from './authority';
import { DAY_MS, issueLeaf } from './certificates';

const MOST_HOSTS = 500;

/** Certificates from the local CA for the hosts that the forward proxy stands in for. */
export class HostCertificates {
  private readonly contexts = new Map<string, Promise<SecureContext>>();
  private startedAt = Date.now();

  contextFor(hostname: string): Promise<SecureContext> {
    // Starting afresh bounds the memory, and no certificate is kept until it expires.
    if (this.contexts.size >= MOST_HOSTS || Date.now() - this.startedAt > DAY_MS) {
      this.contexts.clear();
      this.startedAt = Date.now();
    }
    let context = this.contexts.get(hostname);
    if (!context) {
      context = issueContext(hostname);
      this.contexts.set(hostname, context);
      context.catch(() => this.contexts.delete(hostname));
    }
    return context;
  }
}

async function issueContext(hostname: string): Promise<SecureContext> {
  const authority = await loadAuthority();
  const { key, cert } = await issueLeaf(authority, [hostname]);
  // Chrome looks for a key that it was told to trust among the certificates that are sent.
  return createSecureContext({ key, cert: cert + authority.cert });
}
