import Ajv from 'ajv/dist/2020';
import addFormats from 'ajv-formats';
import { expect, test } from 'vitest';
import { project } from '../support/project';
import { seeded } from '../support/random';
import { serve } from '../support/serve';
import { json, ref, spec } from './specs';

const LEAVES = [
  { type: 'string', pattern: '^[A-Z]{3}-\\d{4}$' },
  { type: 'string', minLength: 30, maxLength: 31 },
  { type: 'string', maxLength: 2 },
  ...['uuid', 'date-time', 'date', 'time', 'email', 'ipv4', 'uri', 'hostname'].map((format) => ({
    type: 'string',
    format,
  })),
  { type: 'integer', minimum: 100, multipleOf: 7 },
  { type: 'integer', exclusiveMaximum: -5 },
  { type: 'number', exclusiveMinimum: 0, exclusiveMaximum: 0.5 },
  { type: 'integer', example: 'not a number' },
  { type: ['boolean', 'null'] },
  { enum: [null, 'a'] },
  { const: 0 },
  { type: 'array', minItems: 3, uniqueItems: true, items: { type: 'string' } },
  { type: 'array', prefixItems: [{ type: 'integer' }, { type: 'string' }], items: false },
];

test.each([1, 2])('what is generated is small, and valid for a plain validator (seed %i)', async (seed) => {
  const random = seeded(seed);
  const names = ['A', 'B', 'C', 'D', 'E', 'F'];
  // Only a list or an optional property refers onward, so that a finite value exists.
  const object = (depth) => {
    const entries = random.list(1, 4, () => [
      random.pick(['id', 'name', 'email', 'createdAt', 'price', 'x']) + depth,
      anySchema(depth + 1),
    ]);
    const properties = { ...Object.fromEntries(entries), link: ref(random.pick(names)) };
    return {
      type: 'object',
      properties,
      required: entries
        .map(([name]) => name)
        .filter((name, at, all) => all.indexOf(name) === at && random.next() < 0.6),
    };
  };
  const anySchema = (depth) => {
    const kind = depth > 2 ? 0 : random.int(0, 6);
    if (kind === 2) return { type: 'array', items: ref(random.pick(names)) };
    if (kind === 3)
      return {
        allOf: [object(depth), { type: 'object', required: ['more'], properties: { more: random.pick(LEAVES) } }],
      };
    if (kind === 4) return { [random.pick(['oneOf', 'anyOf'])]: [object(depth), { type: 'string' }] };
    if (kind === 5) return { type: 'object', minProperties: 2, additionalProperties: anySchema(depth + 1) };
    return kind === 6 ? object(depth) : random.pick(LEAVES);
  };
  const schemas = Object.fromEntries(names.map((name) => [name, object(0)]));
  const roots = random.list(40, 40, () => anySchema(0));
  const paths = Object.fromEntries(
    roots.map((schema, at) => [`/r${at}`, { get: { responses: { 200: json(schema) } } }]),
  );
  const { get } = await serve(
    {},
    { openapi: project({ 'api.json': spec(paths, schemas, { openapi: '3.1.0' }) }).path('api.json') },
  );
  const ajv = addFormats(new Ajv({ strict: false }));
  for (const [at, schema] of roots.entries()) {
    const { json: value, text } = await get(`/r${at}`);
    expect(ajv.validate({ ...schema, components: { schemas } }, value) || [ajv.errors, text]).toBe(true);
    expect(text.length).toBeLessThan(30_000);
  }
});

test('cycles give a small finite example', async () => {
  const schemas = {
    Node: { type: 'object', required: ['children'], properties: { children: { type: 'array', items: ref('Node') } } },
    A: { type: 'object', required: ['b'], properties: { b: ref('B') } },
    B: { type: 'object', required: ['a'], properties: { a: { nullable: true, allOf: [ref('A')] } } },
    Endless: { type: 'object', required: ['l', 'r'], properties: { l: ref('Endless'), r: ref('Endless') } },
  };
  const paths = Object.fromEntries(
    Object.keys(schemas).map((name) => [`/${name}`, { get: { responses: { 200: json(ref(name)) } } }]),
  );
  const { get } = await serve({}, { openapi: project({ 'api.json': spec(paths, schemas) }).path('api.json') });
  expect([(await get('/Node')).json, (await get('/A')).json]).toEqual([{ children: [] }, { b: { a: null } }]);
  expect((await get('/Endless')).text.length).toBeLessThan(2000);
});
