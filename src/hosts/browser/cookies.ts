import { dateNow } from '../../node/clock';

export interface StoredCookie {
  name: string;
  value: string;
  host: string;
  path: string;
  expires?: number;
  /** It is in `document.cookie`, where the app may change it. */
  isShared: boolean;
}

/** A script can set no HttpOnly cookie and none for another host, so those that mocks set are kept here. */
export class CookieJar {
  cookies: StoredCookie[] = [];

  headerFor({ hostname, pathname }: URL): string {
    const fits = ({ host, path, expires = Number.POSITIVE_INFINITY, isShared }: StoredCookie): boolean =>
      !isShared &&
      `.${hostname}`.endsWith(`.${host}`) &&
      `${pathname}/`.startsWith(path.replace(/\/?$/, '/')) &&
      expires > dateNow();
    const own = this.cookies.filter(fits).map(({ name, value }) => `${name}=${value}`);
    return [...own, hostname === location.hostname && globalThis.document?.cookie].filter(Boolean).join('; ');
  }

  take(line: string, { hostname, pathname }: URL): void {
    const [, name = '', value = ''] = /^([^=;]*)=([^;]*)/.exec(line) ?? [];
    const attribute = (key: string): string | undefined => new RegExp(`;\\s*${key}=([^;]*)`, 'i').exec(line)?.[1];
    const [host, path] = [
      attribute('domain')?.replace(/^\./, '') ?? hostname,
      attribute('path') ?? (pathname.replace(/\/[^/]*$/, '') || '/'),
    ];
    const lifetime = attribute('max-age');
    const expires = lifetime
      ? dateNow() + Number(lifetime) * 1000
      : Date.parse(attribute('expires') ?? '') || undefined;
    const isShared =
      !/^__(host|secure)-|;\s*httponly\b/i.test(line) &&
      host === location.hostname &&
      path === '/' &&
      'document' in globalThis;
    this.drop((cookie) => cookie.name === name && cookie.host === host && cookie.path === path);
    // A page without HTTPS would drop one that is Secure.
    if (isShared) setInDocument(line.replace(/;\s*(domain|secure|partitioned|samesite)\b[^;]*/gi, ''));
    this.cookies.push({ name, value, host, path, expires, isShared });
  }

  drop(isDropped: (cookie: StoredCookie) => boolean = () => true): void {
    for (const { name, isShared } of this.cookies.filter(isDropped)) if (isShared) setInDocument(`${name}=; Max-Age=0`);
    this.cookies = this.cookies.filter((cookie) => !isDropped(cookie));
  }
}

function setInDocument(line: string): void {
  // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store needs HTTPS.
  document.cookie = `${line}; Path=/`;
}
