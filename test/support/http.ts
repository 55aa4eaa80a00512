import { request } from 'node:http';

/** One request with the path sent exactly as given, which fetch would normalise. An object body is sent as JSON. */
export function call(url, path, { method = 'GET', headers = {}, body = undefined } = {}) {
  const isJson = body !== undefined && typeof body !== 'string' && !(body instanceof Uint8Array);
  const sent = isJson ? JSON.stringify(body) : body;
  const defaults = {
    ...(isJson && { 'content-type': 'application/json' }),
    ...(sent !== undefined && { 'content-length': Buffer.byteLength(sent) }),
  };
  return new Promise((resolve, reject) => {
    request(url, { path, method, headers: { ...defaults, ...headers }, agent: false }, (res) => {
      res.toArray().then((chunks) => {
        const bytes = Buffer.concat(chunks);
        const text = bytes.toString();
        const { statusCode: status, headers } = res;
        resolve({ status, headers, source: headers['x-mihawk-source'], bytes, text, json: jsonOrNothing(text) });
      }, reject);
    })
      .on('error', reject)
      .end(sent);
  });
}

function jsonOrNothing(text) {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function client(url) {
  return {
    url,
    get: (path, headers = {}) => call(url, path, { headers }),
    post: (path, body, headers = {}) => call(url, path, { method: 'POST', body, headers }),
    send: (method, path, body = undefined, headers = {}) => call(url, path, { method, body, headers }),
  };
}
