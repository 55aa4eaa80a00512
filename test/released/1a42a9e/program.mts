// What this release added. All that earlier ones had is in their programs.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import {
  type Logic,
  type LogicFor,
  type Options,
  type RouteTypes,
  startMihawk,
  type TypedControl,
  validateConfig,
} from 'mihawk';

export type Kept = [LogicFor<never>, RouteTypes, TypedControl];
export const rename: Logic<{ name: string }, { body: { name: string }; params: { id: string } }> = (data, req) => ({
  ...data,
  id: req.params.id.trim(),
  name: req.body.name.trim(),
});

mkdirSync('mocks/data/GET', { recursive: true });
writeFileSync('mocks/data/GET/me.json', '{"name":"Ada"}');
writeFileSync('mocks/data/GET/me.js', 'module.exports = () => "from logic";');
writeFileSync('mocks/data/GET/me@plain.json', '{"name":"Ada"}');
writeFileSync('mocks/data/GET/me@plain.meta.json', '{"logic":false}');
execFileSync(process.execPath, ['node_modules/mihawk/bin/mihawk.js', 'types']);
assert.ok(existsSync('mocks/mihawk-env.d.ts'));

const options: Options = { readOnly: true, logFormat: 'json', limits: { drainMs: 100, bodiesInFlightBytes: 1e6 } };
const shared: Options = { store: 'redis://127.0.0.1:6379?prefix=team' };
assert.deepEqual(validateConfig(shared), validateConfig({}));

const mock = await startMihawk(options);
await mock.scenario('plain');
assert.deepEqual(await (await fetch(`${mock.url}/me`)).json(), { name: 'Ada' });
assert.equal((await fetch(`${mock.url}/__mihawk/ready`)).status, 200);
await mock.close();
console.log('done');
