import { expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli';
import { project } from '../support/project';

const MOCK = { 'api/data/GET/a.json': [1] };
const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');

test.each([
  ['.mihawkrc.json', '\uFEFF{\r\n// where\r\n"mockDir": "api",\r\n}'],
  ['.mihawkrc.json', utf16('{"mockDir": "api"}')],
  ['.mihawkrc.json', { $schema: 'x', mockDir: 'api', port: '9000', https: null, mockLogicFileType: 'typescript' }],
  ['.mihawkrc.json5', "{mockDir: 'api'}"],
  ['.mihawkrc.yaml', 'mockDir: api'],
  ['.mihawkrc.js', "module.exports = { mockDir: 'api' };"],
  ['.mihawkrc.cjs', "module.exports = { mockDir: 'api' };"],
  ['.mihawkrc.mjs', "export default { mockDir: 'api' };"],
  ['.mihawkrc.ts', "import { MihawkRC } from 'mihawk/com-types'; export default { mockDir: 'api' } as MihawkRC;"],
  ['package.json', { mihawk: { mockDir: 'api' } }],
  ['package.json', '\uFEFF{"mihawk": {"mockDir": "api"}}'],
  ['package.json', utf16('{"mihawk": {"mockDir": "api"}}')],
])('%s is read (%#)', async (name, content) => {
  const { output } = await runCli(project({ ...MOCK, [name]: content }).root, ['routes']);
  expect(output).toBe('GET  /a  data/GET/a.json\n');
});

test.each([
  ['.mihawkrc.json', '{\n"port": "abc"}', /:2: .*port/],
  ['.mihawkrc.json', '{\n"port" 1}', /:2:\d+: not valid JSON/],
  ['.mihawkrc.json', '[]', /must be an object/],
  ['.mihawkrc.yaml', 'a: 1\na: 2', /:2:\d+: not valid YAML/],
  ['.mihawkrc.ts', "\nthrow new Error('no');", /:2:\d+: no/],
  ['.mihawkrc.ts', 'export const port = 1;', /export default/],
  ['.mihawkrc.mjs', 'export default Promise.resolve({ port: 1 });', /must be an object/],
])('a bad %s is one line (%#)', async (name, content, reason) => {
  const { code, output } = await runCli(project({ ...MOCK, [name]: content }).root, ['routes', '-d', 'api']);
  expect(output).toMatch(reason);
  expect([code, output.trimEnd().split('\n')]).toEqual([1, [expect.stringContaining(name)]]);
});

test('an unknown key and a second rc file are warned of', async () => {
  const folder = project({ ...MOCK, '.mihawkrc.json': { mockDir: 'api', prot: 1 }, '.mihawkrc.yaml': 'port: 1' });
  const { code, stderr } = await runCli(folder.root, ['routes']);
  expect(code).toBe(0);
  expect(stderr).toMatch(/prot.*port/);
  expect(stderr).toMatch(/\.mihawkrc\.yaml.*not used/);
});

test.each([
  '--mockDir api --no-autoCreate --no-cors -w',
  '--mock-dir=api --no-auto-create --cors false',
  '-d api --autoCreate=false --no-cors --no-watch',
])('%s beats the file', async (flags) => {
  const folder = project({ ...MOCK, '.mihawkrc.json': { mockDir: 'nope', cors: true, autoCreate: true } });
  const server = await startCli(folder.root, flags.split(' '));
  const { json, headers } = await server.get('/a');
  expect([json, headers['access-control-allow-origin'], (await server.get('/b')).status]).toEqual([
    [1],
    undefined,
    404,
  ]);
});

test.each([
  ['-v', 0, /^\d+\.\d+/],
  ['-V', 0, /^\d+\.\d+/],
  ['-h', 0, /--mock-dir/],
  ['--prot 1', 1, /--port/],
  ['--port 70000', 1, /port.*65535/],
  ['rotes', 1, /routes/],
])('mihawk %s', async (words, code, output) => {
  expect(await runCli(project().root, words.split(' '))).toMatchObject({ code, output: expect.stringMatching(output) });
});

test('--config takes a file of any name, with paths from its own folder', async () => {
  const { root } = project({ ...MOCK, 'conf/RC.JSON': { mockDir: '../api' } });
  expect((await runCli(root, ['routes', '-c', 'conf/RC.JSON'])).output).toBe('GET  /a  data/GET/a.json\n');
});

test('an rc file in a legacy code page is refused, not garbled', async () => {
  const { root } = project({ '.mihawkrc.json': Buffer.from('{"name": "Café"}', 'latin1') });
  expect((await runCli(root, ['routes'])).stderr).toMatch(/mihawkrc.json:1.*not valid UTF-8/);
});
