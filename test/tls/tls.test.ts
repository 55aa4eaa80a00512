import { spawnSync } from 'node:child_process';
import { createPrivateKey, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createServer, get } from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { UserError } from '../../src/core/errors';
import { createAuthority, DAY_MS, issueLeaf } from '../../src/tls/certificates';
import { loadCredentials } from '../../src/tls/credentials';
import { lanAddresses } from '../../src/tls/lan-addresses';
import { runCli, startCli } from '../support/cli';
import { project } from '../support/project';

let home: string;
beforeEach(() => {
  home = mkdtempSync(join(tmpdir(), 'mihawk-tls-'));
  vi.stubEnv('MIHAWK_HOME', home);
});
afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
  rmSync(home, { recursive: true });
});

async function fetchFrom({ key, cert }, options) {
  const server = createServer({ key, cert }, (_request, response) => response.end('secure')).listen(0, '127.0.0.1');
  await once(server, 'listening');
  try {
    const request = get({ host: '127.0.0.1', port: server.address().port, agent: false, ...options });
    return await text((await once(request, 'response'))[0]);
  } finally {
    server.close();
  }
}

function write(name, content) {
  writeFileSync(join(home, name), content);
  return join(home, name);
}

const generated = (host = '0.0.0.0') => loadCredentials(true, host);
const authoritiesOfRivals = async () => new Set((await Promise.all([1, 2, 3].map(() => generated()))).map((c) => c.ca));
const setAside = () => readdirSync(home).filter((name) => name.endsWith('.old'));

describe('a generated certificate', () => {
  it('is accepted by clients that trust the CA, for its own names only', async () => {
    const credentials = await generated();
    const { ca } = credentials;
    expect(await fetchFrom(credentials, { ca })).toBe('secure');
    expect(await fetchFrom(credentials, { ca, servername: 'localhost' })).toBe('secure');
    await expect(fetchFrom(credentials, { ca, servername: 'other.test' })).rejects.toThrow(/altnames/);
    await expect(fetchFrom(credentials, {})).rejects.toThrow(/verify/);
  });

  it('names this machine, for server use, for a short time', async () => {
    const leaf = new X509Certificate((await generated()).cert);
    for (const address of ['127.0.0.1', '::1', ...lanAddresses()]) expect(leaf.checkIP(address)).toBe(address);
    expect(leaf.subjectAltName).toContain('DNS:*.localhost');
    expect(leaf.checkIP('0.0.0.0')).toBeUndefined();
    expect(leaf.keyUsage).toEqual(['1.3.6.1.5.5.7.3.1']);
    expect(Date.parse(leaf.validTo) - Date.parse(leaf.validFrom)).toBeLessThan(398 * DAY_MS);
  });

  it.skipIf(spawnSync('openssl', ['version']).error)("passes OpenSSL's strict checks", async () => {
    const { ca, cert } = await generated();
    const strictly = ['verify', '-x509_strict', '-purpose', 'sslserver', '-CAfile', write('trusted.pem', ca)];
    const { stdout, stderr } = spawnSync('openssl', [...strictly, write('leaf.pem', cert)], { encoding: 'utf8' });
    expect(stdout + stderr).toMatch(/leaf\.pem: OK/);
  });

  it.each([
    ['Bücher.test', 'DNS:xn--bcher-kva.test'],
    ['192.0.2.7', 'IP Address:192.0.2.7'],
    ['fe80::7%eth0', 'IP Address:FE80:0:0:0:0:0:0:7'],
  ])('names the listen host %s', async (host, name) => {
    expect(new X509Certificate((await generated(host)).cert).subjectAltName).toContain(name);
  });
});

describe('the local CA', () => {
  it('is made once, even by simultaneous starts, and keeps its key private', async () => {
    expect([...(await authoritiesOfRivals())]).toEqual([(await generated()).ca]);
    expect(readdirSync(home).sort()).toEqual(['ca-private.pem', 'ca.crt']);
    expect(readFileSync(join(home, 'ca.crt'), 'utf8')).toBe((await generated()).ca);
    if (process.platform !== 'win32') expect(statSync(join(home, 'ca-private.pem')).mode & 0o777).toBe(0o600);
  });

  it('is set aside once when damaged', async () => {
    write('ca-private.pem', 'damaged');
    expect([...(await authoritiesOfRivals())]).toEqual([(await generated()).ca]);
    expect(setAside().map((name) => readFileSync(join(home, name), 'utf8'))).toEqual(['damaged']);
  });

  it('is set aside when expired', async () => {
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() - 4000 * DAY_MS });
    const old = await generated();
    vi.useRealTimers();
    const renewed = await generated();
    expect(await fetchFrom(renewed, { ca: readFileSync(join(home, 'ca.crt')) })).toBe('secure');
    expect(readFileSync(join(home, setAside()[0]), 'utf8')).toContain(old.ca);
  });
});

describe("the user's own files", () => {
  let authority: Awaited<ReturnType<typeof createAuthority>>;
  let leaf: typeof authority;
  let files: { key: string; cert: string };
  beforeEach(async () => {
    authority = await createAuthority();
    leaf = await issueLeaf(authority, ['127.0.0.1']);
    files = { key: write('key.pem', leaf.key), cert: write('cert.pem', leaf.cert) };
  });

  it('are served, and a key in the CA file is left out', async () => {
    const credentials = await loadCredentials({ ...files, ca: write('ca.pem', authority.key + authority.cert) }, '');
    expect(credentials.ca).toBe(authority.cert);
    expect(await fetchFrom(credentials, { ca: credentials.ca })).toBe('secure');
  });

  const locked = { type: 'pkcs8', format: 'pem', cipher: 'aes-256-cbc', passphrase: 'secret' };
  it.each([
    [/lacks https\.cert/, () => ({ cert: undefined })],
    [/lacks https\.key and https\.cert/, () => ({ key: undefined, cert: undefined, ca: files.cert })],
    [/gone\.pem.*no such file/, () => ({ key: join(home, 'gone.pem') })],
    [/cannot be read/, () => ({ cert: home })],
    [/cert\.pem.*no PEM private key/, () => ({ key: files.cert })],
    [/a\.der.*no PEM certificate/, () => ({ cert: write('a.der', new X509Certificate(leaf.cert).raw) })],
    [/cut\.pem.*damaged/, () => ({ ca: write('cut.pem', leaf.cert.slice(0, 99)) })],
    [/other\.pem.*does not match.*cert\.pem/, () => ({ key: write('other.pem', authority.key) })],
    [/passphrase/, () => ({ key: write('locked.pem', createPrivateKey(leaf.key).export(locked)) })],
  ])('fail with %s', async (message, change) => {
    const error = await loadCredentials({ ...files, ...change() }, '').catch((thrown) => thrown);
    expect(error).toBeInstanceOf(UserError);
    expect(error.message).toMatch(message);
  });
});

describe('the command line', () => {
  const hello = { 'mocks/data/GET/hello.json': '{"secure":true}' };
  const download = async (url, options) => text((await once(get(url, { agent: false, ...options }), 'response'))[0]);

  it('serves --https with a CA that clients can download, and keeps it over a restart', async () => {
    const { root } = project(hello);
    const first = await startCli(root, ['--https']);
    const ca = await download(`${first.url}/.cert/ca.crt`, { rejectUnauthorized: false });
    expect(ca).toBe(readFileSync(join(home, 'ca.crt'), 'utf8'));
    expect(JSON.parse(await download(`${first.url}/hello`, { ca }))).toEqual({ secure: true });
    await first.stop();
    const second = await startCli(root, ['--https']);
    expect(JSON.parse(await download(`${second.url}/hello`, { ca }))).toEqual({ secure: true });
  });

  it.each([[[]], [['--https']]])("serves the user's key and certificate, with flags %j", async (flags) => {
    const authority = await createAuthority();
    const { key, cert } = await issueLeaf(authority, ['localhost', '127.0.0.1']);
    const rc = { https: { key: 'key.pem', cert: 'cert.pem', ca: 'ca.pem' } };
    const files = { '.mihawkrc.json': rc, 'key.pem': key, 'cert.pem': cert, 'ca.pem': authority.cert };
    const { url } = await startCli(project({ ...hello, ...files }).root, flags);
    expect(JSON.parse(await download(`${url}/hello`, { ca: authority.cert }))).toEqual({ secure: true });
    expect(await download(`${url}/.cert/ca.crt`, { ca: authority.cert })).toBe(authority.cert);
    expect(readdirSync(home)).toEqual([]);
  });

  it('exits with 1 and names a missing key', async () => {
    const { root } = project({ ...hello, '.mihawkrc.json': { https: { key: 'gone.pem', cert: 'cert.pem' } } });
    const { code, output } = await runCli(root, ['--host', '127.0.0.1', '--port', '0']);
    expect(code).toBe(1);
    expect(output).toMatch(/gone\.pem.*no such file/);
  });
});
