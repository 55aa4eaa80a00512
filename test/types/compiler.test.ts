import ts from 'typescript5';
import { describe, expect, test } from 'vitest';
import { runCli } from '../support/cli';
import { linkedProject } from '../support/linked';
import { COMPILERS, compile, STRICT } from './compilers';
import { SHOP } from './shop';

const logic = (route, code, own = '') => `use<LogicFor<'${route}'${own}>>((data, req, { state, reply }) => ${code});`;

const RIGHT = [
  logic('GET /users/:id', '({ ...data, id: Number(req.params.id), city: data.home.city.trim(), q: req.query.any })'),
  logic('GET /users/:id', '{ data.name = req.get("x-name"); req.ctx.status = 201; helper(req); }'),
  logic('GET /users', 'data.filter((user) => user.admin || user.boss === null)'),
  logic('GET /files/*path', 'req.params.path + (data.size + 1n)'),
  logic('GET /2024/page.html', 'data.toUpperCase()'),
  logic('GET /logo.png', 'data.subarray(1)'),
  logic('GET api.test/rates', 'data.eur * 2'),
  logic('POST /graphql GetUser', '{ data.data.user.id = req.variables.id; }'),
  logic('POST /cart', '{ state.cart.push(req.body.any); state.user = req.body; state.visits += state.discount ?? 0; }'),
  logic('POST /cart', 'state["/users"][0]?.name ?? state["/users/7/posts"]?.[0]?.title'),
  logic(
    'POST /cart',
    'state.cart.push(req.body.count + state.visits)',
    ', { body: { count: number }; state: { cart: number[] } }',
  ),
  logic('POST /orders', 'state.orders.push(req.body)'),
  logic(
    'GET /v1/pets',
    '(req.query.sort === "age" ? data.slice(0, Number(req.query.limit ?? req.query["filter[a]"])) : data)',
  ),
  logic('GET /v1/pets/:id', '{ data.toys.push({ label: "ball" }); data.note = data.mother?.name ?? ""; return data; }'),
  logic(
    'GET /v1/pets/:id',
    'state["/v1/pets"].find((pet) => pet.id === 1) ?? reply({ status: 404, json: { message: "no" } })',
  ),
  logic('GET /v1/pets/:id', 'reply({ status: Number(req.headers["x-status"]), delay: 5 })'),
  logic('GET /v1/pets/:id', 'reply({ status: 503, json: "down" })'),
  logic('GET /v1/pets/:id', 'Promise.resolve(new Response("a"))'),
  `use<LogicFor<'GET /v1/pets/:id'>>(async (data, _req, { reply }) => { if (!data.id) return reply({ json: data }); return { ...data, status: 'sold' }; });`,
  logic(
    'POST /v1/pets',
    '(req.body.name ? { ...req.body, id: 1, mother: null } : reply({ status: 422, json: { message: "" } }))',
  ),
  logic('POST /v1/login', 'reply({ status: 204, cookies: { user: req.body.user + req.body.age?.trim() } })'),
  logic(
    'GET /v1/animals/:id',
    '(req.params.id ? { kind: "cat", lives: 9 } : reply({ status: 418, json: { message: "" } }))',
  ),
  `use<LogicFor<'WS /chat/:room'>>((socket, req, { data, state }) => socket.send(data.greeting + req.params.room + state.visits));`,
  `use<Logic<{ a: 1 }, { body: { b: 2 }; params: { id: string }; state: { c: 3 } }>>((data, req, { state }) => [data.a, req.body.b, req.params.id, state.c, req.query.x]);`,
  `use<Logic>((data, req, { state }) => state.crat.push(req.body.nmae, data.x, req.params.y));`,
  `use<Spec.PetInput>({ name: 'Rex', status: 'sold' });`,
  `mock.get('/users/:id', { json: { name: 'Cy' }, delay: 5 });`,
  `mock.get('/users/7', { status: 404, json: { anything: 1 } });`,
  `mock.get('/users/:userId', (req, { state }) => ({ id: Number(req.params.userId) + state.visits }));`,
  `mock.get('/users/', [{ status: 500 }, { json: [] }], { times: 2 });`,
  `mock.get('/', { json: { up: false } }); mock.get('/2024/page.html', { text: '' }); mock.get('/files/a/b/c', {});`,
  `mock.get('/health', {}); mock.put('/legacy/a/b', {}); mock.delete('/users/1', { status: 204 }); mock.post('/users', {});`,
  `mock.get('/any/**', { json: 1 }); mock.get(/x/, { json: 1 }); mock.get({ path: '/new' }, { json: 1 }); mock.get(String(1), { json: 1 });`,
  `mock.get('https://api.test/rates', { json: { eur: 2 } }); mock.get('https://other.test/a', {});`,
  `mock.get('/v1/pets/1', [{ status: 404, json: { message: '' } }, { json: { id: 1, name: '', status: 'sold' } }]);`,
  `mock.post('/v1/pets', (req, { reply }) => reply({ status: 201, json: { ...req.body, id: 1, mother: null } }));`,
  `mock.scenario('empty'); mock.scenario(null); mock.scenario(); mock.scenario('down', { route: 'GET /users/:id' });`,
  `mock.verify('POST /cart', { times: 1 }); mock.requests('/users/7'); mock.requests(); mock.waitFor({ path: '/x' });`,
  `(await (await mock.scope()).state()).orders[0]?.sku; mock.setState({ visits: 1 }); mock.reset();`,
  `use<TypedControl>(await startMihawk()); use<TypedControl>(await connect('http://localhost'));`,
  `test('typed', ({ mock }: { mock: TypedControl }) => mock.scenario('vip'));`,
  `mock.get(\`\${String(1)}/users\`, {}); mock.get(\`/v1/\${String(1)}\`, {}); mock.get(\`/users/\${Number(1)}\`, {});`,
  `{ const pets = [{ id: 1, name: 'Rex', status: 'sold', toys: [] }] as const; mock.get('/v1/pets', { json: pets }); }`,
  logic('GET /v1/pets/:id', '({ ...data, note: req.cookies.note })'),
  `mock.get('/me', { json: { name: 'Cy' } }); mock.all('/cart', { json: 1 }); mock.verify('HEAD /users');`,
  `{ interface Id { id: string } use<Logic<1, { params: Id; query: Id }>>((_data, req) => helper(req)); }`,
  `use<Control>(mock); plain.get('/unknown', { json: 1 }); plain.scenario('unknown');`,
];

const SLIPS = [
  [logic('POST /cart', 'state.crat'), "Property 'crat' does not exist on type 'State'"],
  [logic('GET /users/:id', 'data.nmae'), "'nmae' does not exist"],
  [logic('GET /users/:id', 'data.error'), "'error' does not exist"],
  [logic('GET /users/:id', 'req.params.userId'), "'userId' does not exist on type '{ id: string; }'"],
  [logic('GET /users', 'data[0]?.admin.valueOf()'), "possibly 'undefined'"],
  [`use<LogicFor<'GET /usres'>>(() => {});`, `'"GET /usres"' does not satisfy`],
  [logic('POST /orders', 'req.body.skew'), "'skew' does not exist on type 'Order'"],
  [logic('POST /cart', 'state.orders.push(1)'), "type 'Order'"],
  [logic('POST /cart', 'state.cart.push("a")', ', { state: { cart: number[] } }'), "type 'number'"],
  [logic('GET /v1/pets', '{ req.query.limt; }'), "Did you mean 'limit'"],
  [logic('GET /v1/pets', '{ req.query.sort === "size"; }'), 'no overlap'],
  [logic('POST /v1/pets', '{ req.body.nmae; }'), "'nmae' does not exist on type 'PetInput'"],
  [logic('GET /v1/pets/:id', 'reply({ status: 404, json: { mesage: "" } })'), "Did you mean to write 'message'"],
  [logic('GET /v1/pets/:id', 'reply({ status: 440 })'), "Type '440' is not assignable"],
  [logic('GET /v1/pets/:id', 'reply({ json: { ...data, status: "gone" } })'), `'"gone"' is not assignable`],
  [logic('GET /v1/pets/:id', '({ id: 1, status: "sold" })'), "'name' is missing"],
  [logic('POST /v1/pets', 'reply({ status: 409, json: {} })'), "'message' is missing"],
  [logic('GET /v1/animals/:id', 'reply({ json: { kind: "cat" } })'), "'lives' is missing"],
  [`use<Logic<unknown, { body: { name: string } }>>((_data, req) => req.body.nmae);`, "'nmae' does not exist"],
  [`mock.get('/usres', {});`, `'"/usres"' is not assignable`],
  [`mock.all('/crat', {});`, `'"/crat"' is not assignable`],
  [`mock.get(\`/usres/\${String(1)}\`, {});`, 'is not assignable'],
  [logic('GET /job', 'data.result.toFixed()'), "possibly 'undefined'"],
  [logic('PUT /v1/pets/:id', 'data.name.trim()'), "possibly 'undefined'"],
  [logic('PUT /v1/pets/:id', 'data.message'), "'message' does not exist"],
  [`mock.patch('/cart', {});`, `'"/cart"' is not assignable`],
  [`mock.get('/users/7/post', {});`, `'"/users/7/post"' is not assignable`],
  [`mock.get('/users/7', { json: { nmae: 'Cy' } });`, "'nmae' does not exist"],
  [`mock.get('/users/:id', (req) => req.params.di);`, "'di' does not exist"],
  [`mock.get('/v1/pets/1', { status: 404, json: { message: 1 } });`, "'number' is not assignable to type 'string'"],
  [`mock.get('/v1/pets/1', [{ status: 404 }, { json: { message: '' } }]);`, 'message'],
  [`mock.get('https://api.test/rate', {});`, 'is not assignable'],
  [`mock.scenario('emtpy');`, `'"emtpy"' is not assignable`],
  [`mock.scenario('empty', { route: 'GET /users/:id' });`, `'"empty"' is not assignable`],
  [`mock.verify('POST /crat');`, `'"POST /crat"' is not assignable`],
  [`mock.setState({ vists: 1 });`, "Did you mean to write 'visits'"],
];

const headFor = (from) =>
  `import { type Control, type Logic, type MockRequest, connect, startMihawk } from 'mihawk';
import { test } from 'mihawk/vitest';
import type { LogicFor, TypedControl } from '${from}';
import type { Spec } from './mocks/mihawk-env.js';
declare function use<Type>(value: Type): void;
declare const mock: TypedControl, plain: Control, helper: (req: MockRequest) => void;
`;
const FIRST = headFor('').split('\n').length;

describe.each(COMPILERS)('%s', (compiler) => {
  test('right code passes, and each slip is one short error', { timeout: 120_000 }, async () => {
    const folder = linkedProject(
      {
        ...SHOP,
        // It lacks fields that the spec requires.
        'mocks/data/PUT/v1/pets/[id].json': { id: 1 },
        // Vitest's own declarations need more than this project has.
        'tsconfig.json': { compilerOptions: { ...STRICT, skipLibCheck: true, exactOptionalPropertyTypes: true } },
        'right.mts': headFor('mihawk') + RIGHT.join('\n'),
        'own.mts': headFor('./mocks/mihawk-env.js') + RIGHT.join('\n'),
        'slips.mts': headFor('mihawk') + SLIPS.map(([code]) => code).join('\n'),
      },
      ['vitest'],
    );
    expect((await runCli(folder.root, ['types'])).output).toContain('created mocks/mihawk-env.d.ts');
    const errors = await compile(folder.root, compiler);

    expect(errors.filter(({ file }) => file !== 'slips.mts').map((each) => [RIGHT[each.line - FIRST], each])).toEqual(
      [],
    );
    expect(errors).toHaveLength(SLIPS.length);
    for (const [index, [code, expected]] of SLIPS.entries()) {
      const messages = errors.filter(({ line }) => line === FIRST + index).map(({ message }) => message);
      expect.soft(messages, code).toEqual([expect.stringContaining(expected)]);
      expect.soft(messages[0]?.length, code).toBeLessThan(500);
    }
  });
});

test('the editor offers routes, paths and scenarios', async () => {
  const folder = linkedProject(SHOP);
  await runCli(folder.root, ['types']);
  const offered = (code) => {
    const text = `import type { LogicFor, TypedControl } from 'mihawk';\ndeclare const mock: TypedControl;\n${code}`;
    folder.write('typing.mts', text.replace('|', ''));
    const service = ts.createLanguageService({
      ...ts.sys,
      useCaseSensitiveFileNames: () => true,
      getScriptFileNames: () => ['typing.mts', 'mocks/mihawk-env.d.ts'].map(folder.path),
      getScriptVersion: () => '1',
      getScriptSnapshot: (name) => ts.ScriptSnapshot.fromString(ts.sys.readFile(name) ?? ''),
      getCompilationSettings: () => ts.convertCompilerOptionsFromJson(STRICT, folder.root).options,
      getDefaultLibFileName: ts.getDefaultLibFilePath,
    });
    return service
      .getCompletionsAtPosition(folder.path('typing.mts'), text.indexOf('|'), {})
      ?.entries.map(({ name }) => name);
  };
  expect(offered(`let logic: LogicFor<'|'>;`)).toEqual(expect.arrayContaining(['GET /users/:id', 'POST /v1/pets']));
  expect(offered(`mock.post('|', {});`)).toEqual(expect.arrayContaining(['/cart', '/v1/login']));
  expect(offered(`mock.get('/us|');`)).toContain('/users/:id');
  expect(offered(`mock.scenario('|');`).sort()).toEqual(['down', 'empty', 'slow', 'vip']);
  expect(offered(`mock.verify('|');`)).toContain('POST /cart');
}, 120_000);
