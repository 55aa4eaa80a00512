import { request } from 'node:http';
import { Readable } from 'node:stream';
import { dataFile } from '../contenders.mjs';
import { canReadMemory, memoryOf } from '../memory.mjs';
import { withStage } from '../stage.mjs';

const MEGABYTE = Buffer.alloc(1_000_000, 'a');
const server = {
  ...dataFile,
  files: {
    ...dataFile.files,
    'mocks/data/POST/upload.js': 'module.exports = (data, req) => req.files.file?.size ?? req.body.text.length',
  },
};
const KINDS = {
  'an upload': [
    'multipart/form-data; boundary=x',
    '--x\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n',
    '\r\n--x--\r\n',
  ],
  'a JSON body': ['application/json', '{"text":"', '"}'],
};

function send({ port }, kind, megabytes) {
  const [type, start, end] = KINDS[kind];
  const headers = { 'content-type': type, 'content-length': start.length + megabytes * 1e6 + end.length };
  return new Promise((resolve, reject) => {
    const sending = request({ host: '127.0.0.1', port, path: '/upload', method: 'POST', headers }, async (reply) => {
      const text = (await reply.toArray()).join('');
      if (text === String(megabytes * 1e6)) resolve();
      else reject(new Error(text));
    }).on('error', reject);
    Readable.from([start, ...Array(megabytes).fill(MEGABYTE), end]).pipe(sending);
  });
}

const peak =
  ([kind, megabytes, count]) =>
  () =>
    withStage(async ({ createProject, start }) => {
      if (!canReadMemory) return [];
      const started = await start(createProject(server));
      const began = performance.now();
      await Promise.all(Array.from({ length: count }, () => send(started, kind, megabytes)));
      const subject = `peak memory: ${kind} of ${megabytes} MB${count > 1 ? `, ${count} at once` : ''}`;
      return [
        {
          subject,
          measured: `${Math.round(memoryOf(started).peak)} MB`,
          detail: `${Math.round(performance.now() - began)} ms`,
        },
      ];
    });

export default [
  ['an upload', 20, 1],
  ['an upload', 200, 1],
  ['an upload', 200, 10],
  ['a JSON body', 40, 3],
  ['a JSON body', 40, 30],
].map(peak);
