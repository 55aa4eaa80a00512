// The two ends of a WebSocket that never leaves the page: a browser's for the app, and one like ws's for the mock.

import { bytesOf } from '../../node/bytes';
import { nextTurn } from '../../node/clock';
import { fire } from './handlers';

type Listener = (...parameters: never[]) => unknown;

const STATES = { CONNECTING: 0, OPEN: 1, CLOSING: 2, CLOSED: 3 };

export class AppEnd extends EventTarget {
  readyState = STATES.CONNECTING;
  protocol = '';
  binaryType = 'blob';
  readonly #mock: MockEnd;

  constructor(
    readonly url: string,
    mock: MockEnd,
  ) {
    super();
    this.#mock = mock;
    Object.assign(this, STATES, {
      extensions: '',
      bufferedAmount: 0,
      onopen: null,
      onmessage: null,
      onerror: null,
      onclose: null,
    });
  }

  send(data: string | Blob | ArrayBuffer): void {
    if (this.readyState === STATES.CONNECTING)
      throw new DOMException('Still in CONNECTING state.', 'InvalidStateError');
    if (this.readyState === STATES.OPEN) this.#mock.receive(data);
  }

  close(code = 1005, reason = ''): void {
    this.#mock.close(code, reason);
  }
}

export class MockEnd {
  readonly app: AppEnd;
  readonly bufferedAmount = 0;
  readonly OPEN = STATES.OPEN;
  readyState = STATES.CONNECTING;
  protocol = '';
  private readonly listeners = new Map<string, Listener[]>();
  /** Everything arrives in order, and each in a task of its own. */
  private arriving: Promise<unknown> = Promise.resolve();

  constructor(url: string) {
    this.app = new AppEnd(url, this);
  }

  on(name: string, listener: Listener): this {
    this.listeners.set(name, [...this.rawListeners(name), listener]);
    return this;
  }

  once(name: string, listener: Listener): this {
    const single = Object.assign((...parameters: never[]) => this.off(name, single) && listener(...parameters), {
      listener,
    });
    return this.on(name, single);
  }

  off(name: string, listener: Listener): this {
    this.listeners.set(
      name,
      this.rawListeners(name).filter((each) => each !== listener && Reflect.get(each, 'listener') !== listener),
    );
    return this;
  }

  rawListeners(name: string): Listener[] {
    return this.listeners.get(name) ?? [];
  }

  setMaxListeners(): this {
    return this;
  }

  /** The connection that wraps this end puts its own in this place. */
  emit(_name: string, ..._parameters: unknown[]): void {}

  open(protocol: string): void {
    [this.readyState, this.protocol] = [STATES.OPEN, protocol];
    this.later(() => fire(Object.assign(this.app, { readyState: STATES.OPEN, protocol }), new Event('open')));
  }

  send(data: unknown): void {
    const { app } = this;
    const given = bytesOf(data);
    const bytes = given && new Uint8Array(given);
    if (this.readyState !== STATES.OPEN) return;
    this.later(() =>
      fire(
        app,
        new MessageEvent('message', {
          data: bytes ? (app.binaryType === 'blob' ? new Blob([bytes]) : bytes.buffer) : String(data),
        }),
      ),
    );
  }

  receive(data: unknown): void {
    const copy = data instanceof Blob ? undefined : Buffer.from(bytesOf(data) ?? String(data));
    this.later(async () =>
      this.emit('message', copy ?? Buffer.from(await (data as Blob).arrayBuffer()), typeof data !== 'string'),
    );
  }

  close(code = 1005, reason = ''): void {
    if (this.readyState >= STATES.CLOSING) return;
    const wasClean = this.readyState === STATES.OPEN && code !== 1006;
    [this.readyState, this.app.readyState] = [STATES.CLOSING, STATES.CLOSING];
    this.later(() => {
      [this.readyState, this.app.readyState] = [STATES.CLOSED, STATES.CLOSED];
      this.emit('close', code, Buffer.from(reason));
      if (!wasClean) fire(this.app, new Event('error'));
      fire(this.app, new CloseEvent('close', { code: wasClean ? code : 1006, reason, wasClean }));
    });
  }

  ping(data = ''): void {
    this.later(() => this.emit('pong', Buffer.from(data)));
  }

  terminate(): void {
    this.close(1006);
  }

  private later(step: () => unknown): void {
    this.arriving = this.arriving.then(nextTurn).then(step);
  }
}
