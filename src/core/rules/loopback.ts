/** For a socket's address, or a host name with or without its port. */
export function isLoopback(host: string | undefined): boolean {
  if (host === '::1') return true;
  return /^(?:(?:[\w-]+\.)*localhost\.?|(?:::ffff:)?127(?:\.\d{1,3}){3}|\[::1\])(?::\d+)?$/i.test(host ?? '');
}
