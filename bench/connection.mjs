import { connect } from 'node:net';

const HEAD_END = Buffer.from('\r\n\r\n');
const SILENCE_MS = 10_000;
// Shared by all sockets: a reply is handled, or copied, before the next read.
const readBuffer = Buffer.allocUnsafe(64 * 1024);

/** Returns nothing while the reply is incomplete. */
function parseReply(bytes) {
  const headLength = bytes.indexOf(HEAD_END);
  if (headLength < 0) return undefined;
  const head = bytes.toString('latin1', 0, headLength);
  const declared = /\r\ncontent-length: *(\d+)/i.exec(head);
  if (!declared) throw new Error(`Expected a reply with a Content-Length, got:\n${head}`);
  const body = bytes.subarray(headLength + HEAD_END.length);
  const length = Number(declared[1]);
  if (body.length < length) return undefined;
  if (body.length > length) throw new Error(`Got ${body.length} bytes of body after:\n${head}`);
  if (!head.startsWith('HTTP/1.1 200')) throw new Error(`Expected status 200, got:\n${head}\n\n${body}`);
  return body;
}

/**
 * Repeats a GET, or a POST of `posted`, on one keep-alive connection, one at a time, for as long as `onBody` returns true.
 * node:http's client costs more than the servers under test, hence the raw socket.
 * The body is valid only during the call.
 */
export function repeatRequest({ port, path, posted, headerSets = [''] }, onBody) {
  const [method, end] = posted
    ? ['POST', `Content-Type: application/json\r\nContent-Length: ${Buffer.byteLength(posted)}\r\n\r\n${posted}`]
    : ['GET', '\r\n'];
  const requests = headerSets.map((lines) =>
    Buffer.from(`${method} ${path} HTTP/1.1\r\nHost: 127.0.0.1:${port}\r\nAccept: */*\r\n${lines}${end}`),
  );
  let sent = Math.floor(Math.random() * requests.length);
  const nextRequest = () => requests[sent++ % requests.length];
  return new Promise((resolve, reject) => {
    let partial;
    const onread = { buffer: readBuffer, callback: receive };
    const socket = connect({ host: '127.0.0.1', port, noDelay: true, onread }, () => socket.write(nextRequest()));
    socket.setTimeout(SILENCE_MS, () => socket.destroy(new Error(`No reply to GET ${path} in ${SILENCE_MS} ms`)));
    socket.on('error', reject);
    socket.on('end', () => socket.destroy(new Error(`The server hung up on GET ${path}`)));
    socket.on('close', () => resolve());

    function receive(size) {
      const chunk = readBuffer.subarray(0, size);
      const bytes = partial ? Buffer.concat([partial, chunk]) : chunk;
      try {
        const body = parseReply(bytes);
        partial = body ? undefined : Buffer.from(bytes);
        if (!body) return;
        if (onBody(body)) socket.write(nextRequest());
        else socket.destroy();
      } catch (error) {
        socket.destroy(error);
      }
    }
  });
}
