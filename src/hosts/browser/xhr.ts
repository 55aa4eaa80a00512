import { clearTimeout, setTimeout } from '../../node/clock';
import type { MockFetch } from './fetch';

const SHOWN = [
  'readyState',
  'status',
  'statusText',
  'response',
  'responseText',
  'responseXML',
  'responseURL',
  'getResponseHeader',
  'getAllResponseHeaders',
];

/** The browser's own XMLHttpRequest, which sends for itself whatever no mock answers. */
export function mockedXhr(Native: typeof XMLHttpRequest, mockFetch: MockFetch): typeof XMLHttpRequest {
  return class XMLHttpRequest extends Native {
    #asked: { method: string; url: string | URL; headers: [string, string][] } | undefined;
    #underWay: AbortController | undefined;
    #hasStarted = false;

    override open(method: string, url: string | URL, ...rest: unknown[]): void {
      this.#underWay?.abort();
      this.#underWay = undefined;
      for (const name of SHOWN) Reflect.deleteProperty(this, name);
      this.#asked = rest[0] === false ? undefined : { method, url, headers: [] };
      if (!this.#asked) console.warn(`[mihawk] ${method} ${url} is synchronous, so it goes to the network.`);
      super.open(method, url, ...(rest as [boolean]));
    }

    override setRequestHeader(name: string, value: string): void {
      super.setRequestHeader(name, value);
      this.#asked?.headers.push([name, value]);
    }

    override abort(): void {
      if (this.#underWay) {
        this.#end('abort');
        this.#show({ readyState: 0 });
      } else super.abort();
    }

    override send(body?: XMLHttpRequestBodyInit | Document | null): void {
      if (!this.#asked || (globalThis.Document && body instanceof Document)) {
        super.send(body);
        return;
      }
      const { method, url, headers } = this.#asked;
      const underWay = new AbortController();
      const { signal } = underWay;
      this.#underWay = underWay;
      this.#hasStarted = false;
      const timer = this.timeout > 0 ? setTimeout(() => this.#end('timeout'), this.timeout) : undefined;
      signal.addEventListener('abort', () => clearTimeout(timer));
      const sent = /^(GET|HEAD)$/i.test(method) ? undefined : (body as BodyInit);
      const request = new Request(url, {
        method: method.toUpperCase(),
        headers,
        body: sent,
        signal,
        credentials: this.withCredentials ? 'include' : 'same-origin',
      });
      const answer = async (): Promise<void> => {
        const response = await mockFetch(request);
        signal.throwIfAborted();
        if (response) return this.#receive(response, (await request.arrayBuffer()).byteLength, signal);
        clearTimeout(timer);
        this.#underWay = undefined;
        super.send(body);
      };
      answer().catch(() => signal.aborted || this.#end('error'));
    }

    async #receive(
      { status, statusText, url, headers, body }: Response,
      uploaded: number,
      signal: AbortSignal,
    ): Promise<void> {
      this.#start();
      for (const type of uploaded > 0 ? ['loadstart', 'progress', 'load', 'loadend'] : [])
        this.#tell(type, type === 'loadstart' ? 0 : uploaded, uploaded, this.upload);
      const getAllResponseHeaders = (): string => [...headers].map(([name, value]) => `${name}: ${value}\r\n`).join('');
      this.#advance(2, {
        status,
        statusText,
        responseURL: url,
        getResponseHeader: (name: string) => headers.get(name),
        getAllResponseHeaders,
      });
      const isText = /^(text)?$/.test(this.responseType);
      const type = headers.get('content-type') ?? '';
      const decoder = new TextDecoder(/charset=([\w-]+)/i.exec(type)?.[1]);
      const [chunks, total] = [[] as Uint8Array[], Number(headers.get('content-length'))];
      let [text, loaded] = ['', 0];
      for (const reader = body?.getReader(); reader && !signal.aborted; ) {
        const { value } = await reader.read();
        if (!value) break;
        chunks.push(value);
        text += decoder.decode(value, { stream: true });
        loaded += value.length;
        this.#advance(3, isText ? { response: text, responseText: text } : {});
        this.#tell('progress', loaded, total);
      }
      const whole = new Response(new Blob(chunks as BlobPart[], { type }));
      const markup = /xml/.test(type)
        ? 'text/xml'
        : this.responseType === 'document' && /html/.test(type)
          ? 'text/html'
          : undefined;
      const responseXML =
        markup && /^(document)?$/.test(this.responseType) ? new DOMParser().parseFromString(text, markup) : null;
      const read = ({ json: 'json', blob: 'blob', arraybuffer: 'arrayBuffer' } as const)[this.responseType as 'json'];
      const response = isText ? text : read ? await whole[read]().catch(() => null) : responseXML;
      signal.throwIfAborted();
      this.#show({ response, responseXML });
      this.#end('load', loaded, total);
    }

    /** Only once it is clear that the browser's own will not tell it too. */
    #start(): void {
      if (!this.#hasStarted) this.#tell('loadstart');
      this.#hasStarted = true;
    }

    #end(type: string, loaded = 0, total = 0): void {
      this.#start();
      this.#underWay?.abort();
      this.#underWay = undefined;
      this.#advance(4, type === 'load' ? {} : { status: 0, statusText: '' });
      for (const each of [type, 'loadend']) this.#tell(each, loaded, total);
    }

    #advance(readyState: number, facts: object): void {
      this.#show({ readyState, ...facts });
      this.dispatchEvent(new Event('readystatechange'));
    }

    #show(facts: object): void {
      for (const [name, value] of Object.entries(facts))
        Object.defineProperty(this, name, { value, configurable: true });
    }

    #tell(type: string, loaded = 0, total = 0, target: EventTarget = this): void {
      target.dispatchEvent(new ProgressEvent(type, { loaded, total, lengthComputable: total > 0 }));
    }
  };
}
