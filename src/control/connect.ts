import * as http from 'node:http';
import { messageOf, UserError } from '../core/errors';
import { isJson, type JsonObject, ownValue, parseJson, stringifyJson } from '../core/json';
import { isLoopback } from '../core/rules/loopback';
import { isHttpUrl } from '../core/rules/url-path';
import { PATIENTLY } from '../node/connecting';
import { createControl } from './control';
import { eventReader } from './event-text';
import type { EventListener } from './events';
import type { Operation } from './operation';
import { operations } from './operations';
import { API_PATH, CLIENT_HEADER, SCOPE_PATH } from './paths';
import { sendable } from './transfer';
import type { Transport } from './transport';
import type { Control } from './types';

export interface ConnectOptions {
  /** The server's `controlToken`. */
  token?: string;
}

/** Controls a running server. With a scope's own URL, it controls that scope. */
export async function connect(url: string, options: ConnectOptions = {}): Promise<Control> {
  return createControl(await HttpTransport.open(url, options));
}

export class HttpTransport implements Transport {
  scopeId = '';
  private readonly streams = new Set<http.IncomingMessage>();
  private isClosed = false;

  private constructor(
    readonly url: string,
    private readonly options: ConnectOptions,
    private readonly client: Pick<typeof http, 'request' | 'Agent'>,
    private readonly agent: http.Agent,
    private readonly parent?: HttpTransport,
  ) {}

  static async open(given: string, options: ConnectOptions): Promise<HttpTransport> {
    if (!isHttpUrl(given)) throw new UserError(`"${given}" is no URL such as http://localhost:8888.`);
    const { protocol, host } = new URL(given);
    const client = protocol === 'https:' ? await import('node:https') : http;
    // Nobody can stand between two ends of loopback, so the generated certificate needs no trust there.
    const agent = new client.Agent({
      keepAlive: true,
      ...(isLoopback(host) && { rejectUnauthorized: false, ...PATIENTLY }),
    });
    const transport = new HttpTransport(given.replace(/\/+$/, ''), options, client as typeof http, agent);
    try {
      transport.scopeId = (await transport.call(operations.health, undefined))?.scope;
      if (typeof transport.scopeId !== 'string') throw new UserError(`What answers at ${given} is not mihawk.`);
    } catch (error) {
      agent.destroy();
      throw error;
    }
    return transport;
  }

  async call<Input, Output>({ method, path }: Operation<Input, Output>, input: Input): Promise<Output> {
    let data = sendable(input) as JsonObject | undefined;
    let target = path;
    if (path.includes(':id')) {
      const { id, ...rest } = data ?? {};
      target = path.replace(':id', encodeURIComponent(String(id)));
      data = rest;
    }
    const hasBody = method === 'POST' || method === 'PUT';
    const query = Object.entries(hasBody ? {} : (data ?? {})).map(([key, value]): [string, string] => [
      key,
      typeof value === 'string' ? value : stringifyJson(value),
    ]);
    if (query.length > 0) target += `?${new URLSearchParams(query)}`;
    const text = await readAll(
      await this.send(method, target, hasBody && data !== undefined ? stringifyJson(data) : undefined),
    );
    return (isJson(text) ? parseJson(text) : undefined) as Output;
  }

  async listen(listener: EventListener): Promise<() => void> {
    const stream = await this.send('GET', 'events');

    this.streams.add(stream);
    stream.on('error', () => {}).once('close', () => this.streams.delete(stream));
    const deliver = (name: string, json: string): void =>
      void Promise.resolve().then(() => listener(name as Parameters<EventListener>[0], parseJson(json)));
    stream.setEncoding('utf8').on('data', eventReader(deliver));
    return () => void stream.destroy();
  }

  async openScope(): Promise<Transport> {
    const { id } = await this.call(operations.createScope, {});
    const root = this.parent ?? this;
    const url = `${root.url.split(SCOPE_PATH)[0]}${SCOPE_PATH}${id}`;
    return Object.assign(new HttpTransport(url, this.options, this.client, this.agent, root), { scopeId: id });
  }

  /** Closes a scope that `openScope` made. A server, or a scope that was only connected to, keeps running. */
  async close(): Promise<void> {
    if (this.isClosed) return;
    this.isClosed = true;
    for (const stream of this.streams) stream.destroy();
    if (!this.parent) return this.agent.destroy();
    await this.parent.call(operations.closeScope, { id: this.scopeId }).catch((error) => {
      // Gone already, alone or with its server.
      if (![410, 503].includes((error as UserError).status)) throw error;
    });
  }

  private async send(method: string, path: string, body?: string): Promise<http.IncomingMessage> {
    const { token } = this.options;
    const headers = {
      [CLIENT_HEADER]: '1',
      ...(body && { 'content-type': 'application/json' }),
      ...(token && { authorization: `Bearer ${token}` }),
    };
    const response = await new Promise<http.IncomingMessage>((resolve, reject) => {
      this.client
        .request(`${this.url}${API_PATH}${path}`, { method, headers, agent: this.agent }, resolve)
        .on('error', (error) =>
          reject(new UserError(`Cannot reach mihawk at ${this.url} (${messageOf(error)}). Is it running?`, 503)),
        )
        .end(body);
    });
    const status = response.statusCode as number;
    if (status < 300) return response;
    const text = await readAll(response);
    const reason = isJson(text) ? ownValue(parseJson(text), 'error') : undefined;
    throw new UserError(
      typeof reason === 'string' ? reason : `What answers at ${this.url} is not mihawk: it gave ${status}.`,
      status,
    );
  }
}

async function readAll(response: http.IncomingMessage): Promise<string> {
  return Buffer.concat(await response.toArray()).toString();
}
