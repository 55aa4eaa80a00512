import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import JSON5 from 'json5';
import { expect, test } from 'vitest';
import { validateRule } from '../../dist/index.js';
import { CHECKOUT } from '../package/install';

const read = (...path) => JSON5.parse(readFileSync(join(CHECKOUT, ...path), 'utf8'));
const schemas = { meta: read('assets/schema/meta.json'), rules: read('assets/schema/rules.json') };
const accepts = (name) => new Ajv({ strict: false }).compile(schemas[name]);

test('they accept the example’s files and those that releases wrote', () => {
  const [isMeta, isRules] = [accepts('meta'), accepts('rules')];
  const files = ['mocks-example', 'test/released']
    .flatMap((root) => readdirSync(join(CHECKOUT, root), { recursive: true }).map((name) => join(root, name)))
    .filter((name) => /\.meta\.json$|rules.[^_]\w*\.json$/.test(name));
  expect(files.length).toBeGreaterThan(10);
  expect(files.filter((name) => !(name.includes('.meta.') ? isMeta : isRules)(read(name)))).toEqual([]);
});

test.each([
  [{ reply: { json: 1, delay: [1, 2] }, when: { method: ['GET'], path: { $regex: 'a' }, after: 'POST /a' } }, true],
  [{ reply: [{ status: 500 }, { proxy: 'https://a.test' }], times: 2 }, true],
  [{ reply: { stauts: 404 } }, false],
  [{ reply: { status: 4040 } }, false],
  [{ reply: { fault: 'explode' } }, false],
  [{ reply: 'text' }, false],
  [{ reply: {}, when: { qeury: {} } }, false],
  [{ reply: {}, when: { test: true } }, false],
  [{ when: {} }, false],
])('the schema and the server agree on %j', (rule, isValid) => {
  const isRules = accepts('rules');
  expect([isRules(rule), isRules([rule]), validateRule(rule).length === 0]).toEqual([isValid, isValid, isValid]);
});

test('a meta has no body, and each of its keys is explained', () => {
  expect([{ json: 1 }, { resource: 'yes' }, { delay: -1 }].map((meta) => accepts('meta')(meta))).toEqual([
    false,
    false,
    false,
  ]);
  const unexplained = Object.entries(schemas.meta.properties).filter(([, { description }]) => !description);
  expect(unexplained.map(([key]) => key)).toEqual(['$schema']);
});
