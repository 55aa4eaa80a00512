import { expect, test } from 'vitest';
import { project } from '../support/project';
import { seeded } from '../support/random';
import { serve } from '../support/serve';

const ok = { 200: { description: 'ok' } };
function validating(paths) {
  const spec = { openapi: '3.1.0', info: { title: 't', version: '1' }, servers: [{ url: '/v1' }], paths };
  return serve({}, { openapi: project({ 'api.json': spec }).path('api.json'), validate: true });
}

/** A schema that only this very value fits, so that a wrong reading is a 422. */
function exactly(value) {
  if (Array.isArray(value)) return { type: 'array', items: { type: typeof value[0] }, const: value };
  if (typeof value !== 'object') return { type: typeof value, const: value };
  return {
    type: 'object',
    properties: Object.fromEntries(Object.entries(value).map(([key, item]) => [key, exactly(item)])),
    const: value,
  };
}

async function statusOf(parameter, text) {
  const place = parameter.in;
  const { get } = await validating({
    [place === 'path' ? '/a/{color}' : '/a']: {
      servers: [],
      get: { parameters: [{ name: 'color', required: true, ...parameter }], responses: ok },
    },
  });
  const path = { path: `/v1/a/${text}`, query: `/v1/a?${text}` }[place] ?? '/v1/a';
  return (await get(path, { header: { color: text }, cookie: { cookie: text } }[place])).status;
}

const VALUES = ['blue', ['blue', 'black', 'brown'], { R: 100, G: 200, B: 150 }];

// The table of style examples in the OpenAPI Specification 3.1.1.
test.each([
  ['path', 'matrix', false, ';color=blue', ';color=blue,black,brown', ';color=R,100,G,200,B,150'],
  ['path', 'matrix', true, ';color=blue', ';color=blue;color=black;color=brown', ';R=100;G=200;B=150'],
  ['path', 'label', false, '.blue', '.blue,black,brown', '.R,100,G,200,B,150'],
  ['path', 'label', true, '.blue', '.blue.black.brown', '.R=100.G=200.B=150'],
  ['path', 'simple', false, 'blue', 'blue,black,brown', 'R,100,G,200,B,150'],
  ['path', 'simple', true, 'blue', 'blue,black,brown', 'R=100,G=200,B=150'],
  ['header', 'simple', false, 'blue', 'blue,black,brown', 'R,100,G,200,B,150'],
  ['header', 'simple', true, 'blue', 'blue, black, brown', 'R=100,G=200,B=150'],
  ['query', 'form', false, 'color=blue', 'color=blue,black,brown', 'color=R,100,G,200,B,150'],
  ['query', 'form', true, 'color=blue', 'color=blue&color=black&color=brown', 'R=100&G=200&B=150'],
  ['cookie', 'form', false, 'color=blue', 'color=blue,black,brown', 'color=R,100,G,200,B,150'],
  ['query', 'spaceDelimited', false, '', 'color=blue%20black%20brown', 'color=R%20100%20G%20200%20B%20150'],
  ['query', 'pipeDelimited', false, '', 'color=blue%7Cblack%7Cbrown', 'color=R%7C100%7CG%7C200%7CB%7C150'],
  ['query', 'deepObject', true, '', '', 'color%5BR%5D=100&color%5BG%5D=200&color%5BB%5D=150'],
])('%s, %s, explode %s', async (place, style, explode, ...texts) => {
  for (const [at, text] of texts.entries()) {
    const parameter = { in: place, style, explode, schema: exactly(VALUES[at]) };
    if (text)
      expect(
        [await statusOf(parameter, text), await statusOf(parameter, text.replace(/blue|100/, 'red'))],
        text,
      ).toEqual([200, 422]);
  }
});

const integer = { type: 'integer' };
test.each([
  ['color=1', { anyOf: [{ type: 'array', items: integer }, { type: 'null' }] }],
  ['color[gte]=17', { anyOf: [{ type: 'object', properties: { gte: integer } }, integer] }],
  ['color[0]=a&color[1]=b', exactly(['a', 'b'])],
  ['color=Paris%2C%20TX', exactly(['Paris, TX'])],
  ['color=Ada', { type: 'string', pattern: "^[\\p{L}\\'\\- ]+$" }],
  ['color=1234567.89', { type: 'number', multipleOf: 0.01 }],
  ['color=http://localhost:3000/a', { type: 'string', format: 'url' }],
])('?%s is valid', async (text, schema) => {
  expect([
    await statusOf({ in: 'query', schema }, text),
    await statusOf({ in: 'query', schema }, 'color=0.005'),
  ]).toEqual([200, 422]);
});

test.each([1, 2])('a nested value comes back from its brackets, in a query and in a form (seed %i)', async (seed) => {
  const random = seeded(seed);
  const word = () => random.text([...'ab,& é=|'], 1, 5);
  const valueAt = (depth) =>
    random.pick([
      word,
      () => random.int(-9, 99),
      () => random.next() < 0.5,
      () => random.list(1, 3, word),
      ...(depth < 3 ? [() => ({ a: valueAt(depth + 1), b: valueAt(depth + 1) })] : []),
    ])();
  const pairsOf = (name, value) =>
    typeof value === 'object'
      ? Object.entries(value).flatMap(([key, item]) => pairsOf(`${name}[${key}]`, item))
      : [[name, String(value)]];
  const values = random.list(40, 40, () => ({ x: valueAt(0) }));
  const operationFor = (value) => ({
    parameters: [
      {
        name: 'v',
        in: 'query',
        required: true,
        style: 'deepObject',
        schema: { anyOf: [{ type: 'null' }, exactly(value)] },
      },
    ],
    requestBody: { content: { 'application/x-www-form-urlencoded': { schema: exactly({ v: value }) } } },
    responses: ok,
  });
  const { post } = await validating(
    Object.fromEntries(values.map((value, at) => [`/r${at}`, { post: operationFor(value) }])),
  );
  for (const [at, value] of values.entries()) {
    const text = String(new URLSearchParams(pairsOf('v', value)));
    expect(
      (await post(`/v1/r${at}?${text}`, text, { 'content-type': 'application/x-www-form-urlencoded' })).text,
      text,
    ).toBe('');
  }
});

test('a form may have a dotted name, and a JSON part that is sent as a Blob', async () => {
  const schema = {
    type: 'object',
    required: ['Binding.Port', 'meta'],
    additionalProperties: false,
    properties: { 'Binding.Port': integer, meta: exactly({ n: 1 }) },
  };
  const content = { 'application/x-www-form-urlencoded': { schema }, 'multipart/form-data': { schema } };
  const { url } = await validating({ '/a': { post: { requestBody: { content }, responses: ok } } });
  const send = async (body) => (await fetch(`${url}/v1/a`, { method: 'POST', body })).status;
  const multipart = (json) => {
    const form = new FormData();
    form.append('Binding.Port', '80');
    form.append('meta', new Blob([json], { type: 'application/json' }));
    return form;
  };
  const bodies = [new URLSearchParams('Binding.Port=80&meta[n]=1'), multipart('{"n":1}'), multipart('{"n":2}')];
  expect(await Promise.all(bodies.map(send))).toEqual([200, 200, 422]);
});

test('Accept may name a declared parameter, or a type within a declared range', async () => {
  const content = {
    'application/json; version=1': { example: 1 },
    'application/json; version=2': { example: 2 },
    'image/*': {},
  };
  const { get } = await validating({ '/a': { get: { responses: { 200: { description: 'ok', content } } } } });
  expect((await get('/v1/a', { accept: 'application/json; version=2' })).json).toBe(2);
  expect(await get('/v1/a', { accept: 'image/png' })).toMatchObject({
    status: 200,
    headers: { 'content-type': 'image/png' },
  });
});
