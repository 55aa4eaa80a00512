import { fileURLToPath } from 'node:url';

// A contender is a server `script` (or a `command` for a port), the `files` of its folder, the `path` to ask for and the JSON `expected` back.

export const DATA_FILE = 'mocks/data/GET/users.json';
export const LOGIC_FILE = 'mocks/data/GET/users.ts';

const users = Array.from({ length: 12 }, (_, index) => ({
  id: index + 1,
  name: `User ${index + 1}`,
  email: `user${index + 1}@example.test`,
  active: index % 2 === 0,
}));
const padding = 1024 - JSON.stringify({ users, note: '' }).length;
/** Exactly 1 KB as JSON. */
const payload = { users, note: '.'.repeat(padding) };
const json = JSON.stringify(payload);

const locate = (script) => fileURLToPath(new URL(script, import.meta.url));

export const bareHttp = {
  label: 'bare node:http',
  script: locate('./references/http.cjs'),
  files: { 'body.json': json },
  path: '/users',
  expected: payload,
};

export const bareKoa = { ...bareHttp, label: 'bare Koa', script: locate('./references/koa.cjs') };

export const bareLogic = {
  ...bareHttp,
  label: 'a bare server that does what the logic does',
  script: locate('./references/logic.cjs'),
  path: '/users?page=2',
  expected: { ...payload, page: '2' },
};

export const dataFile = {
  label: 'a data file',
  script: locate('../bin/mihawk.js'),
  files: { '.mihawkrc.json': '{}\n', [DATA_FILE]: json },
  path: '/users',
  expected: payload,
};

export const logicFile = {
  ...dataFile,
  label: 'TypeScript logic',
  files: {
    ...dataFile.files,
    [LOGIC_FILE]: 'export default (data, req) => ({ ...data, page: req.query.page ?? 1 });\n',
  },
  path: '/users?page=2',
  expected: { ...payload, page: '2' },
};

/** The same data, as the result of a GraphQL operation that is posted. */
export function operationFile(hasSchema) {
  const schema =
    'type User { id: Int, name: String, email: String, active: Boolean } type Query { users(first: Int): [User], note: String }';
  return {
    ...dataFile,
    label: `an operation${hasSchema ? ', with a schema' : ''}`,
    files: {
      '.mihawkrc.json': '{}\n',
      'mocks/graphql/Users.json': `{"data":${json}}`,
      ...(hasSchema && { 'mocks/graphql/schema.graphql': schema }),
    },
    path: '/graphql',
    posted: JSON.stringify({
      operationName: 'Users',
      query: 'query Users($first: Int) { users(first: $first) { id name email active } note }',
      variables: { first: 12 },
    }),
    expected: { data: payload },
  };
}

/** One row of a resource that has `count`. */
export function resource(count) {
  const rows = Array.from({ length: count }, (_, at) => ({ id: at + 1, name: `row ${at + 1}` }));
  const id = Math.ceil(count * 0.9);
  return {
    ...dataFile,
    label: `one row of ${count.toLocaleString('en')}`,
    files: {
      '.mihawkrc.json': '{}\n',
      'mocks/data/GET/rows.json': JSON.stringify(rows),
      'mocks/data/GET/rows.meta.json': '{"resource":true}',
    },
    path: `/rows/${id}`,
    expected: rows[id - 1],
  };
}

/** `count` data files, a hundred to a folder. */
export function manyFiles(count) {
  const files = { ...dataFile.files };
  for (let index = 1; index < count; index++) {
    files[`mocks/data/GET/group${Math.floor(index / 100)}/item${index}.json`] = json;
  }
  return { ...dataFile, label: `${count.toLocaleString('en')} files`, files };
}

/** A data file behind `count` rules, each on a path of its own. */
export function manyRules(count) {
  const shapes = [(n) => `/api/thing${n}`, (n) => `/api/:version/thing${n}/:id`, (n) => `/files${n}/**`];
  const rules = Array.from({ length: count }, (_, n) => ({ when: { path: shapes[n % 3](n) }, reply: { json: n } }));
  const files = { ...dataFile.files, 'mocks/rules/many.json': JSON.stringify(rules) };
  return { ...dataFile, label: `${count.toLocaleString('en')} rules`, files };
}

/** A data file, asked for in `count` scopes by turns. */
export function manyScopes(count) {
  const headerSets = Array.from({ length: count }, (_, n) => `x-mihawk-scope: test-${n}\r\n`);
  return { ...dataFile, label: count === 1 ? '1 scope' : `${count} scopes`, headerSets };
}

/** A bare pipe proxy and ours, both in front of this port. */
export function proxiesTo(port) {
  const files = { '.mihawkrc.json': JSON.stringify({ proxy: `http://127.0.0.1:${port}` }) };
  return [
    { ...bareHttp, label: 'a bare pipe proxy', script: locate('./references/pipe-proxy.cjs'), files },
    { ...dataFile, label: 'the proxy', files },
  ];
}
