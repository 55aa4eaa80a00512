import { EVENT_STREAM_TYPE, essenceOf } from '../../core/rules/media-types';
import { wait } from '../../node/clock';
import { fire } from './handlers';

const [CONNECTING, OPEN, CLOSED] = [0, 1, 2];

/** Server-sent events (HTML standard §9.2) over the page's `fetch`, which decides between the mocks and the network. */
export class FetchingEventSource extends EventTarget {
  static readonly CONNECTING = CONNECTING;
  static readonly OPEN = OPEN;
  static readonly CLOSED = CLOSED;
  readonly url: string;
  readonly withCredentials: boolean;
  readyState = CONNECTING;
  readonly #closed = new AbortController();
  #lastEventId = '';
  #retry = 3000;

  constructor(url: string | URL, { withCredentials = false }: EventSourceInit = {}) {
    super();
    Object.assign(this, { CONNECTING, OPEN, CLOSED, onopen: null, onmessage: null, onerror: null });
    [this.url, this.withCredentials] = [new Request(url).url, withCredentials];
    this.#keepConnected().catch(() => {});
  }

  close(): void {
    this.readyState = CLOSED;
    this.#closed.abort();
  }

  async #keepConnected(): Promise<void> {
    const { signal } = this.#closed;
    while (true) {
      const mayRetry = await this.#connect(signal).catch(() => true);
      signal.throwIfAborted();
      this.readyState = mayRetry ? CONNECTING : CLOSED;
      fire(this, new Event('error'));
      if (!mayRetry) return;
      await wait(this.#retry, signal);
    }
  }

  async #connect(signal: AbortSignal): Promise<boolean> {
    const headers = { accept: EVENT_STREAM_TYPE, ...(this.#lastEventId && { 'last-event-id': this.#lastEventId }) };
    const response = await fetch(this.url, {
      headers,
      signal,
      cache: 'no-store',
      credentials: this.withCredentials ? 'include' : 'same-origin',
    });
    if (
      response.status !== 200 ||
      !response.body ||
      essenceOf(response.headers.get('content-type') ?? '') !== EVENT_STREAM_TYPE
    )
      return false;
    this.readyState = OPEN;
    fire(this, new Event('open'));
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let [rest, type, data] = ['', '', [] as string[]];
    for (let step = await reader.read(); !step.done; step = await reader.read()) {
      const lines = (rest + step.value).split(/\r\n|\r(?!$)|\n/);
      rest = lines.pop() as string;
      for (const line of lines) {
        const [, name, value = ''] = /^([^:]*)(?:: ?(.*))?$/s.exec(line) as string[];
        if (name === 'data') data.push(value);
        else if (name === 'event') type = value;
        else if (name === 'id') this.#lastEventId = value;
        else if (name === 'retry' && /^\d+$/.test(value)) this.#retry = Number(value);
        if (line) continue;
        const init = { data: data.join('\n'), lastEventId: this.#lastEventId, origin: new URL(this.url).origin };
        if (data.length > 0 && !signal.aborted) fire(this, new MessageEvent(type || 'message', init));
        [type, data] = ['', []];
      }
    }
    return true;
  }
}
