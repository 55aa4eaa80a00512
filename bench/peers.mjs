// Other mock servers, each serving the same JSON at its default settings. They are installed on demand, outside the project.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bareHttp } from './contenders.mjs';

const VERSIONS = {
  'json-server': '0.17.4',
  '@mockoon/cli': '9.9.0',
  'connect-api-mocker': '1.11.0',
  express: '5.3.0',
  wiremock: '3.13.2',
  msw: '2',
};
const HOME = join(tmpdir(), 'mihawk-bench-peers');
const HOST = '127.0.0.1';
const installed = (...path) => join(HOME, 'node_modules', ...path);

/** Gives the folder that they are in. */
export function install() {
  const manifest = JSON.stringify({ private: true, dependencies: VERSIONS });
  const done = join(HOME, 'installed.json');
  if (existsSync(done) && readFileSync(done, 'utf8') === manifest) return HOME;
  const npm = process.env.npm_execpath;
  if (!npm) throw new Error('The peers are installed through npm. Run this as: npm run bench');
  mkdirSync(HOME, { recursive: true });
  writeFileSync(join(HOME, 'package.json'), manifest);
  const { status } = spawnSync(
    process.execPath,
    [npm, 'install', '--ignore-scripts', '--no-audit', '--no-fund', '--prefix', HOME],
    { stdio: ['ignore', 2, 2] },
  );
  if (status !== 0) throw new Error('The peers could not be installed');
  writeFileSync(done, manifest);
  return HOME;
}

function mockoonEnvironment(body) {
  const { BuildEnvironment, BuildHTTPRoute } = createRequire(join(HOME, 'package.json'))('@mockoon/commons');
  const environment = BuildEnvironment({ hasDefaultRoute: false, hasContentTypeHeader: true, hasCorsHeaders: false });
  const route = BuildHTTPRoute(true, { endpoint: 'users', body });
  return JSON.stringify({ ...environment, routes: [route], rootChildren: [{ type: 'route', uuid: route.uuid }] });
}

export function peers() {
  install();
  const json = bareHttp.files['body.json'];
  const node = process.execPath;
  const peer = (name, files, command, more) => ({
    ...bareHttp,
    label: `${name} ${VERSIONS[name]}`,
    files,
    command,
    ...more,
  });
  const connectServer = `const from = (name) => require(require('node:path').join(process.argv[2], name));
    from('express')().use(from('connect-api-mocker')('api')).listen(Number(process.argv[3]), '${HOST}');`;
  const stub = {
    request: { method: 'GET', url: '/users' },
    response: { body: json, headers: { 'Content-Type': 'application/json' } },
  };
  const jar = installed('wiremock', 'build', `wiremock-standalone-${VERSIONS.wiremock}.jar`);
  const wiremock = peer(
    'wiremock',
    { 'mappings/users.json': JSON.stringify(stub) },
    (port) => ['java', '-jar', jar, '--bind-address', HOST, '--port', port, '--use-chunked-encoding', 'never'],
    // The JVM needs far longer than V8 to reach its speed.
    { warmUpMs: 30_000 },
  );
  return [
    peer('json-server', { 'db.json': `{"users":${json}}` }, (port) => [
      node,
      installed('json-server', 'lib', 'cli', 'bin.js'),
      'db.json',
      '--host',
      HOST,
      '--port',
      port,
    ]),
    peer('@mockoon/cli', { 'env.json': mockoonEnvironment(json) }, (port) => [
      ...[node, installed('@mockoon', 'cli', 'bin', 'run.js'), 'start', '--data', 'env.json'],
      ...['--hostname', HOST, '--port', port, '--disable-log-to-file'],
    ]),
    peer('connect-api-mocker', { 'api/users/GET.json': json, 'server.cjs': connectServer }, (port) => [
      node,
      'server.cjs',
      installed(),
      port,
    ]),
    ...(spawnSync('java', ['-version']).status === 0 ? [wiremock] : []),
  ];
}
