import { once } from 'node:events';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';

/** A real backend on loopback. `handle(request, res)` gets the request with its body read; what it returns is sent as JSON. */
export async function upstream(handle = ({ url }) => ({ url })) {
  const seen = [];
  const server = createServer(async (req, res) => {
    const request = { method: req.method, url: req.url, headers: req.headers, port: req.socket.remotePort };
    request.body = Buffer.concat(await req.toArray().catch(() => []));
    seen.push(request);
    const json = await handle(request, res);
    if (json === undefined || json === res) return;
    res.setHeader('content-type', 'application/json; charset=utf-8');
    res.end(JSON.stringify(json));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const stop = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  onTestFinished(stop);
  return { url: `http://127.0.0.1:${server.address().port}`, seen, stop, server };
}
