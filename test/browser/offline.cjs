// Preloaded into an example's app: a call that escapes the mocks, or a framework's check for updates, finds no host.
const dns = require('node:dns');

const { lookup } = dns;
dns.lookup = (host, ...rest) =>
  host === 'localhost' || require('node:net').isIP(host)
    ? lookup(host, ...rest)
    : process.nextTick(rest.at(-1), Object.assign(new Error(`getaddrinfo ENOTFOUND ${host}`), { code: 'ENOTFOUND' }));
