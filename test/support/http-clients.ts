import http from 'node:http';
import https from 'node:https';
import axios from 'axios';
import got from 'got';
import * as undici from 'undici';

const read = async (stream) => Buffer.concat(await stream.toArray()).toString();
const aborting = (timeout, signal) => (timeout ? AbortSignal.timeout(timeout) : signal);

function fetching(fetchNow) {
  return async (url, { timeout, signal, body, ...init } = {}) => {
    const response = await fetchNow(url, { ...init, body, duplex: 'half', signal: aborting(timeout, signal) });
    return { status: response.status, headers: Object.fromEntries(response.headers), text: await response.text() };
  };
}

/** Real clients behind one signature. Each uses its own means for timeouts and redirects. */
export const clients = {
  fetch: fetching((...args) => fetch(...args)),
  'undici.fetch': fetching((url, init) => undici.fetch(url, { ...init, dispatcher: new undici.Agent() })),
  async 'undici.request'(url, { timeout, ...options } = {}) {
    const { statusCode, headers, body } = await undici.request(url, { ...options, headersTimeout: timeout });
    return { status: statusCode, headers, text: await body.text() };
  },
  http: (url, { timeout, body, ...options } = {}) =>
    new Promise((resolve, reject) => {
      const req = (url.startsWith('https') ? https : http).request(url, options, (res) =>
        read(res).then((text) => resolve({ status: res.statusCode, headers: res.headers, text }), reject),
      );
      if (timeout) req.setTimeout(timeout, () => req.destroy(Object.assign(new Error(), { code: 'TIMED_OUT' })));
      req.on('error', reject);
      if (body?.pipe) body.pipe(req);
      else req.end(body);
    }),
  async axios(url, { body, ...options } = {}) {
    const always = { responseType: 'text', proxy: false, validateStatus: null };
    const { status, headers, data } = await axios({ url, data: body, ...options, ...always });
    return { status, headers: { ...headers }, text: data };
  },
  async got(url, { timeout, ...options } = {}) {
    const always = { retry: { limit: 0 }, throwHttpErrors: false };
    const { statusCode, headers, body } = await got(url, { ...options, timeout: { request: timeout }, ...always });
    return { status: statusCode, headers, text: body };
  },
};
