// Adds a release to this folder: node test/released/store.mjs <commit> [the built package, if not this checkout]
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { HAND_WRITTEN, IMPORTS, OTHER_REQUESTS, STATE_CHANGES, TRAFFIC } from './sources.mjs';
import { surfaceOf } from './surface.mjs';
import { repliesOf } from './wire.mjs';

const [name, packageDir = join(import.meta.dirname, '..', '..')] = process.argv.slice(2);
const release = join(import.meta.dirname, name ?? '');
if (existsSync(release)) throw new Error('Name a commit that has no folder here yet. A stored release never changes.');

const scratch = mkdtempSync(join(tmpdir(), 'mihawk-release-'));
const project = join(scratch, 'project');
const run = (...words) =>
  execFileSync(process.execPath, [resolve(packageDir, 'bin', 'mihawk.js'), ...words], { cwd: project });
const ask = (flags, requests) => repliesOf(resolve(packageDir), project, flags, requests);

function writeFiles(folder, files) {
  for (const [file, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(
      join(folder, file),
      typeof content === 'string' ? content : `${JSON.stringify(content, undefined, 2)}\n`,
    );
  }
}

/** A read that changes after a write, and then by itself. */
const VISIT = [{ path: '/visit' }, { method: 'POST', path: '/visit' }, { path: '/visit' }, { path: '/visit' }];
let visits = 0;

async function answer(req, res) {
  if (req.url === '/visit')
    return res.setHeader('content-type', 'application/json').end(JSON.stringify({ visit: visits++ % VISIT.length }));
  const sent = Buffer.concat(await req.toArray()).toString();
  const echo = { status: 200, headers: { 'content-type': 'application/json' }, body: JSON.stringify([req.url, sent]) };
  const [, { status, headers, body } = echo] = TRAFFIC.find(([{ path }]) => path === req.url) ?? [];
  res.writeHead(status, headers).end(body);
}

const backend = createServer(answer).listen(0, '127.0.0.1');
await once(backend, 'listening');
const proxy = ['--proxy', `http://127.0.0.1:${backend.address().port}`, '--proxy-mode', 'record'];
const recorded = TRAFFIC.map(([request]) => request);

writeFiles(scratch, IMPORTS);
writeFiles(project, { 'empty/.keep': '' });
for (const har of ['recorded.har', 'recorded.har.yaml'])
  await ask([...proxy, '--mock-dir', 'empty', '--record', JSON.stringify({ har })], recorded);
await ask(proxy, recorded);
await ask([...proxy, '--record-as', 'night'], recorded.slice(0, 1));
await ask([...proxy, '--record', '{details: true}'], [{ path: '/detailed?a=1' }]);
const capturing = [...proxy.slice(0, -1), 'capture'];
await ask(capturing, VISIT);
await ask([...capturing, '--mock-dir', 'empty', '--record', JSON.stringify({ har: 'recorded.har' })], VISIT);
backend.close();

run('init', '--yes', '--mock-dir', 'starter');
cpSync(join(project, 'starter', 'data', 'GET', 'users'), join(project, 'mocks', 'data', 'GET', 'users'), {
  recursive: true,
});
for (const file of ['hello.json', 'hello.ts'])
  cpSync(join(project, 'starter', 'data', 'GET', file), join(project, 'mocks', 'data', 'GET', file));
const inMocks = ['--mock-dir', 'mocks'];
run('new', 'GET /orders/:id', '--logic', ...inMocks);
run('new', 'GET /orders', '--variant', '~mine', ...inMocks);
run('new', 'WS /live', ...inMocks);
for (const input of new Set(Object.keys(IMPORTS).map((file) => file.split('/')[0])))
  run('import', join(scratch, input), ...inMocks);
writeFiles(project, HAND_WRITTEN);
await ask(inMocks, [{ path: '/made/up' }]);
await ask([...inMocks, '--auto-create-mock-logic-file'], [{ path: '/made/with-logic' }]);
await ask([...inMocks, '--persist-state'], STATE_CHANGES);

// Copied first, since the requests below change the saved state.
cpSync(project, join(release, 'project'), { recursive: true });
const runs = [
  { flags: [...inMocks, '--persist-state', '--no-auto-create'], requests: [...recorded, ...VISIT, ...OTHER_REQUESTS] },
  { flags: ['--mock-dir', 'empty', '--har', 'recorded.har'], requests: [...recorded, ...VISIT] },
  { flags: ['--mock-dir', 'empty', '--har', 'recorded.har.yaml'], requests: recorded },
  { flags: [], requests: [{ path: '/users' }, { method: 'POST', path: '/users' }] },
];
for (const each of runs) {
  const replies = await ask(each.flags, each.requests);
  // A miss is a fault of that release, which a later one may mend.
  const isAnswered = (_, index) => replies[index].headers['x-mihawk-source'] !== undefined;
  Object.assign(each, { requests: each.requests.filter(isAnswered), replies: replies.filter(isAnswered) });
}
writeFiles(release, { 'replies.json': runs, 'surface.json': await surfaceOf(resolve(packageDir)) });
rmSync(scratch, { recursive: true });
console.log(`Now write ${name}/program.mts, and add the folder with git add --force, as saved state ignores itself.`);
