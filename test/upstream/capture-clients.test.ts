// Real clients, each run directly, while capturing, and from the files with the backend stopped.
import { crc32 } from 'node:zlib';
import {
  DeleteObjectCommand,
  GetObjectCommand,
  ListObjectsV2Command,
  PutObjectCommand,
  S3Client,
} from '@aws-sdk/client-s3';
import OpenAI from 'openai';
import { expect, test } from 'vitest';
import { serve } from '../support/serve';
import { upstream } from '../support/upstream';

async function threeWays(newBackend, use) {
  const direct = await use((await upstream(newBackend())).url);
  const backend = await upstream(newBackend());
  const { url, folder } = await serve({}, { proxy: backend.url, proxyMode: 'capture' });
  expect(await use(url)).toEqual(direct);
  await backend.stop();
  expect(await use((await serve({}, { mockDir: folder.root })).url)).toEqual(direct);
  return {
    direct,
    written: folder
      .files()
      .map((name) => name + folder.read(name))
      .join('\n'),
  };
}

function bucket() {
  const objects = new Map();
  return ({ method, url, headers, body }, res) => {
    const key = decodeURIComponent(new URL(url, 'http://s3').pathname.slice('/bucket/'.length));
    const xml = (status, text) => res.writeHead(status, { 'content-type': 'application/xml' }).end(text);
    const fail = (status, code) => xml(status, `<Error><Code>${code}</Code></Error>`);
    if (!key)
      return xml(
        200,
        `<ListBucketResult>${[...objects.keys()].map((name) => `<Contents><Key>${name}</Key></Contents>`).join('')}</ListBucketResult>`,
      );
    if (method === 'DELETE') return objects.delete(key) && res.writeHead(204).end();
    if (method === 'PUT' && headers['if-none-match'] && objects.has(key)) return fail(412, 'PreconditionFailed');
    if (method === 'PUT') objects.set(key, body);
    const bytes = objects.get(key);
    if (!bytes) return fail(404, 'NoSuchKey');
    const etag = `"${crc32(bytes)}"`;
    if (method === 'PUT') return res.writeHead(200, { etag }).end();
    const own = { etag, 'content-type': 'application/json', 'x-amz-id-2': String(Math.random()) };
    if (headers.range)
      return res.writeHead(206, { ...own, 'content-range': `bytes 0-4/${bytes.length}` }).end(bytes.subarray(0, 5));
    const checksum = Buffer.from(crc32(bytes).toString(16).padStart(8, '0'), 'hex').toString('base64');
    return res.writeHead(200, { ...own, 'x-amz-checksum-crc32': checksum }).end(bytes);
  };
}

test("the AWS SDK's S3 client", async () => {
  const { direct, written } = await threeWays(bucket, async (endpoint) => {
    const credentials = { accessKeyId: 'dummy-key-id', secretAccessKey: 'dummy-secret' };
    const s3 = new S3Client({ endpoint, credentials, region: 'local', forcePathStyle: true, maxAttempts: 1 });
    const send = (Command, input) => s3.send(new Command({ Bucket: 'bucket', Key: 'a b.json', ...input }));
    const put = (Body, more) =>
      send(PutObjectCommand, { Body, ...more }).then(
        ({ ETag }) => ETag,
        ({ name }) => name,
      );
    const get = (more) =>
      send(GetObjectCommand, more).then(
        ({ Body }) => Body.transformToString(),
        ({ name }) => name,
      );
    const list = async () => (await send(ListObjectsV2Command)).Contents?.map(({ Key }) => Key) ?? [];
    const results = [
      await list(),
      await get(),
      await put('{"a":1}'),
      await get(),
      await get({ Range: 'bytes=0-4' }),
      await list(),
    ];
    results.push(await put('{"b":2}', { IfNoneMatch: '*' }), await put('{"c":3}'), await get());
    await send(DeleteObjectCommand);
    return [...results, await get(), await list()];
  });
  const etag = expect.stringMatching(/^"/);
  expect(direct).toEqual([
    [],
    'NoSuchKey',
    etag,
    '{"a":1}',
    '{"a":',
    ['a b.json'],
    'PreconditionFailed',
    etag,
    '{"c":3}',
    'NoSuchKey',
    [],
  ]);
  expect(written).not.toContain('dummy');
});

const model =
  () =>
  async ({ body }, res) => {
    const { content: prompt } = JSON.parse(body).messages[0];
    res.writeHead(200, { 'content-type': 'text/event-stream' });
    for (const token of ['You', ' mentioned', ` ${prompt.slice(0, 4)}`]) {
      const choice = { index: 0, delta: { content: token }, logprobs: { content: [{ token, logprob: -1 }] } };
      await new Promise((sent) => res.write(`data: ${JSON.stringify({ choices: [choice] })}\n\n`, sent));
      if (prompt === 'endless') return res;
    }
    return res.end('data: [DONE]\n\n');
  };

test('the openai client, streaming', async () => {
  const ask = (url, content) =>
    new OpenAI({ baseURL: url, apiKey: 'dummy-api-key', maxRetries: 0 }).chat.completions.create({
      model: 'stand-in',
      stream: true,
      max_tokens: 5,
      messages: [{ role: 'user', content }],
    });
  const { direct, written } = await threeWays(model, async (url) => {
    const answers = [];
    for (const prompt of ['Open /a?token=dummy-12345678 now', 'Shut /a?token=dummy-12345678 now']) {
      let text = '';
      for await (const { choices } of await ask(url, prompt)) text += choices[0].logprobs.content[0].token;
      answers.push(text);
    }
    return answers;
  });
  expect([direct, written.includes('dummy')]).toEqual([['You mentioned Open', 'You mentioned Shut'], false]);

  const { url, mock, folder } = await serve({}, { proxy: (await upstream(model())).url, proxyMode: 'capture' });
  for await (const _ of await ask(url, 'endless')) break;
  await expect.poll(async () => (await mock.requests())[0].duration).toBeTypeOf('number');
  expect(folder.files()).toEqual([]);
});
