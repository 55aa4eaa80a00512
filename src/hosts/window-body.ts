// Node's `fetch` does not know jsdom's kinds of body. It would send "[object Blob]", or hang.

type WindowForm = Iterable<[string, string | File]>;

export function hasWindowBody(init: RequestInit | undefined): init is RequestInit {
  const body: unknown = init?.body;
  return (
    typeof body === 'object' &&
    body !== null &&
    Object.getOwnPropertySymbols(body).some(({ description }) => description === 'impl')
  );
}

/** `window` has the `FileReader` that can read it. */
export async function withNodeBody(init: RequestInit, window: object = globalThis): Promise<RequestInit> {
  const [type, body] = await encoded(init.body as object, window);
  const given =
    Symbol.iterator in Object(init.headers) ? [...(init.headers as string[][])] : Object.entries(init.headers ?? {});
  const hasType = given.some(([name]) => name?.toLowerCase() === 'content-type');
  return { ...init, body, headers: (hasType || !type ? given : [...given, ['content-type', type]]) as string[][] };
}

async function encoded(body: object, window: object): Promise<[type: string, bytes: Buffer]> {
  const kind = Reflect.get(body, Symbol.toStringTag);
  if (kind === 'URLSearchParams') return ['application/x-www-form-urlencoded;charset=UTF-8', Buffer.from(String(body))];
  if (kind !== 'FormData') return [(body as Blob).type, await bytesOf(body as Blob, window)];
  const boundary = `----form${Math.random().toString(36).slice(2)}${Math.random().toString(36).slice(2)}`;
  const quoted = (text: string): string => `"${text.replace(/["\r\n]/g, encodeURIComponent)}"`;
  const parts: (string | Buffer)[] = [];
  for (const [name, value] of body as WindowForm) {
    const file =
      typeof value === 'string'
        ? ''
        : `; filename=${quoted(value.name)}\r\nContent-Type: ${value.type || 'application/octet-stream'}`;
    parts.push(`--${boundary}\r\nContent-Disposition: form-data; name=${quoted(name)}${file}\r\n\r\n`);
    parts.push(typeof value === 'string' ? value : await bytesOf(value, window), '\r\n');
  }
  return [
    `multipart/form-data; boundary=${boundary}`,
    Buffer.concat([...parts, `--${boundary}--\r\n`].map((part) => Buffer.from(part))),
  ];
}

function bytesOf(blob: Blob, window: object): Promise<Buffer> {
  const reader = new (Reflect.get(window, 'FileReader'))();
  return new Promise((resolve, reject) => {
    reader.onload = () => resolve(Buffer.from(reader.result));
    reader.onerror = () => reject(reader.error);
    reader.readAsArrayBuffer(blob);
  });
}
