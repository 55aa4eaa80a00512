import { isDeepStrictEqual } from 'node:util';
import { repeatRequest } from './connection.mjs';

const CONNECTIONS = 32;

export async function fetchBody(address) {
  let copy;
  await repeatRequest(address, (body) => {
    copy = Buffer.from(body);
    return false;
  });
  return copy;
}

export function holdsJson(body, expected) {
  return typeof expected === 'function' ? expected(JSON.parse(body)) : isDeepStrictEqual(JSON.parse(body), expected);
}

export function checkJson(body, expected) {
  if (!holdsJson(body, expected)) throw new Error(`Expected the body\n${JSON.stringify(expected)}\ngot\n${body}`);
}

/** Keeps a server busy, comparing every reply byte for byte with the first, which it checked when it started. */
export async function applyLoad(server, milliseconds, connections = CONNECTIONS) {
  const cpuBefore = process.cpuUsage();
  const began = performance.now();
  let replies = 0;
  function count(body) {
    if (!body.equals(server.firstBody)) throw new Error(`The body changed under load, to\n${body}`);
    replies++;
    return performance.now() - began < milliseconds;
  }
  await Promise.all(Array.from({ length: connections }, () => repeatRequest(server, count)));
  const seconds = (performance.now() - began) / 1000;
  const { user, system } = process.cpuUsage(cpuBefore);
  return { replies, perSecond: replies / seconds, clientCpu: (user + system) / 1e6 / seconds };
}
