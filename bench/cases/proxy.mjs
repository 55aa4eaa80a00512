import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { Readable } from 'node:stream';
import { bareHttp, dataFile, proxiesTo } from '../contenders.mjs';
import { throughput } from '../measures/throughput.mjs';
import { canReadMemory, memoryOf } from '../memory.mjs';
import { withStage } from '../stage.mjs';

const MEGABYTES = 1024;

const relayRate = (rounds) =>
  withStage(async ({ createProject, start }) => {
    const [bare, ours] = proxiesTo((await start(createProject(bareHttp))).port);
    return throughput({ reference: bare, subjects: [{ ...ours, target: { atLeast: 0.7 } }] })(rounds);
  });

const downloadMemory = () =>
  withStage(async ({ createProject, start }) => {
    if (!canReadMemory) return [];
    const megabyte = Buffer.alloc(1024 * 1024, 'x');
    const backend = createServer((req, res) =>
      req.url === '/big'
        ? Readable.from(Array(MEGABYTES).fill(megabyte)).pipe(res)
        : res.end(JSON.stringify(dataFile.expected)),
    );
    await once(backend.listen(0, '127.0.0.1'), 'listening');
    try {
      const server = await start(createProject(proxiesTo(backend.address().port)[1]));
      const before = memoryOf(server).now;
      const [response] = await once(get(`http://127.0.0.1:${server.port}/big`), 'response');
      let received = 0;
      for await (const chunk of response) received += chunk.length;
      if (received !== MEGABYTES * megabyte.length) throw new Error(`Only ${received} bytes came through`);
      const value = memoryOf(server).peak - before;
      return [
        {
          subject: 'extra memory to relay 1 GB',
          value,
          measured: `${Math.round(value)} MB`,
          target: { atMost: 100, unit: ' MB' },
        },
      ];
    } finally {
      backend.close().closeAllConnections();
    }
  });

export default [relayRate, downloadMemory];
