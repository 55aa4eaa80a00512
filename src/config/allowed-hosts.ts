import { BlockList, isIP } from 'node:net';
import { hostMatches } from '../core/rules/matcher';
import type { Config } from './config';

/** Whether `controlAllow` has this address or host. */
export function isListed(host: string | undefined, { controlAllow = [] }: Pick<Config, 'controlAllow'>): boolean {
  if (!host) return false;
  const address = (isIP(host) ? host : host.replace(/:\d+$/, '').replace(/^\[|\]$/g, '')).replace(
    /^::ffff:(?=\d+\.)/i,
    '',
  );
  return [controlAllow].flat().some((entry) => {
    const [base = '', bits] = entry.split('/');
    if (!isIP(base)) return !isIP(address) && hostMatches(entry.toLowerCase(), host.toLowerCase());
    if (isIP(base) !== isIP(address)) return false;
    const family = isIP(base) === 4 ? 'ipv4' : 'ipv6';
    const list = new BlockList();
    list.addSubnet(base, Number(bits ?? (family === 'ipv4' ? 32 : 128)), family);
    return list.check(address, family);
  });
}
