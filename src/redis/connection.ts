// The two connections to Redis: one for commands, one for messages. Neither ever queues or resends a command.

import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Redis } from 'ioredis';
import { parseStoreUrl, type StoreAddress } from '../config/store-url';
import { codeOf, messageOf, StoreError, UserError } from '../core/errors';
import { clearInterval, setInterval } from '../node/clock';

export interface Reporter {
  info(message: string): void;
  warn(message: string): void;
  error(error: unknown, context?: string): void;
}

export interface Script {
  name: string;
  lua: string;
}

export type Argument = string | number;

/** Patience is counted in ticks and not by the clock, so that a stall of our own is not taken for Redis's. */
const TICK_MS = 250;
const [TICKS_FOR_REPLY, TICKS_FOR_CONNECTING, TICKS_BETWEEN_PINGS] = [5, 16, 4];
/** A large write earns another tick for each this many bytes. */
const BYTES_A_TICK = 500_000;
/** Any replica may be fetching a large scope, which keeps Redis from answering the rest. */
const FIELDS_A_TICK = 10_000;

const TICKS_OF_WARNING = 120;
const STOPPED = 'this server has stopped';

export class Connection {
  readonly address: StoreAddress;
  /** Called when Redis is back, since anything may have happened to it meanwhile. */
  onReturn: (() => void) | undefined;
  countFields: () => number = () => 0;
  private clients: [commands: Redis, messages: Redis] | undefined;
  private opening: Promise<void> | undefined;
  private readonly pending = new Map<(error: Error) => void, number>();
  private readonly listeners = new Map<string, (message: string) => void>();
  private timer: NodeJS.Timeout | undefined;
  private ticks = 0;
  /** Since the connection for messages was last heard from. */
  private quietTicks = 0;
  private isClosed = false;
  private warning = { fields: 0, ticks: 0 };
  private standing: 'starting' | 'up' | 'away' = 'starting';
  private reason = 'it did not answer';

  constructor(
    url: string,
    private readonly log: Reporter,
  ) {
    this.address = parseStoreUrl(url);
  }

  get isUp(): boolean {
    return this.standing === 'up';
  }

  /** Until it is opened again. */
  get hasStopped(): boolean {
    return this.isClosed;
  }

  /** Rejects with one line that says what is wrong. Even then it goes on trying, until it is closed. */
  open(): Promise<void> {
    this.isClosed = false;
    this.opening ??= new Promise((resolve, reject) => this.connect(resolve, reject));
    return this.opening;
  }

  close(): void {
    const { clients = [] } = this;
    [this.clients, this.opening, this.standing] = [undefined, undefined, 'starting'];
    this.isClosed = true;
    clearInterval(this.timer);
    for (const client of clients) client.removeAllListeners().on('error', ignore).disconnect();
    this.failPending(STOPPED);
  }

  run<Reply>({ name, lua }: Script, keys: string[], given: Argument[], replyBytes = 0): Promise<Reply> {
    const bytes = given.reduce((sum: number, each) => sum + (typeof each === 'string' ? each.length + 20 : 0), 0);
    return this.send((client) => {
      if (!(name in client)) client.defineCommand(name, { lua });
      return Reflect.get(client, name).call(client, [keys.length, ...keys].concat(given));
    }, bytes + replyBytes);
  }

  send<Reply>(command: (client: Redis) => Promise<Reply>, bytes = 0, client = this.clients?.[0]): Promise<Reply> {
    if (this.isClosed) return Promise.reject(this.failure(STOPPED));
    if (this.standing === 'starting')
      return this.open()
        .catch(ignore)
        .then(() => (this.standing === 'starting' ? Promise.reject(this.failure()) : this.send(command, bytes)));
    if (!client || !this.isUp) return Promise.reject(this.failure());
    return new Promise((resolve, reject) => {
      if (this.pending.size === 0) this.timer?.ref();
      this.pending.set(reject, bytes);
      const settle = (): void => {
        this.pending.delete(reject);
        if (client === this.clients?.[0]) this.ticks = 0;
        if (this.pending.size === 0) this.timer?.unref();
      };
      command(client).then(
        (reply) => {
          settle();
          resolve(reply);
        },
        (error) => {
          settle();
          reject(this.failure(reasonFor(error)));
        },
      );
    });
  }

  /** Resolves once messages flow. They do so again after Redis has been away. */
  async listen(channel: string, listener: (message: string) => void): Promise<void> {
    this.listeners.set(channel, listener);
    if (this.isUp) await this.send((client) => client.subscribe(channel), 0, this.clients?.[1]);
  }

  /** For a while, Redis may be busy with this many fields of another replica's. */
  expectWrite(fields: number): void {
    const { warning } = this;
    this.warning = { fields: Math.max(fields, warning.ticks > 0 ? warning.fields : 0), ticks: TICKS_OF_WARNING };
  }

  stopListening(channel: string): void {
    if (this.listeners.delete(channel) && this.isUp) this.clients?.[1].unsubscribe(channel).catch(ignore);
  }

  private connect(resolve: () => void, reject: (error: Error) => void): void {
    const Client = loadClient();
    const create = (): Redis =>
      new Client(this.address.url, {
        protocol: 2,
        enableOfflineQueue: false,
        autoResendUnfulfilledCommands: false,
        autoResubscribe: false,
        maxRetriesPerRequest: 0,
        connectTimeout: TICK_MS * TICKS_FOR_CONNECTING,
        retryStrategy: (tries) => Math.min(50 * tries, 500),
        // After a failover, the address leads to the new primary.
        reconnectOnError: ({ message }) => message.startsWith('READONLY'),
      });
    const clients: [Redis, Redis] = [create(), create()];
    const lose = (reason: string): void => {
      const before = this.standing;
      [this.standing, this.reason] = ['away', reason];
      this.failPending(reason);
      if (before === 'starting') reject(new UserError(`Cannot use the store at ${this.address.shown}: ${reason}.`));
      if (before === 'up') this.log.error(this.failure());
    };
    const gain = async (): Promise<void> => {
      if (!clients.every(({ status }) => status === 'ready')) return;
      // The client only warns of a database that does not exist, and goes on in another.
      await clients[0].select(clients[0].options.db ?? 0);
      for (let known = -1; known !== this.listeners.size; ) {
        known = this.listeners.size;
        await clients[1].subscribe(...this.listeners.keys());
      }
      if (this.clients !== clients || this.isUp) return;
      const wasAway = this.standing === 'away';
      [this.standing, this.ticks, this.quietTicks] = ['up', 0, 0];
      this.timer?.unref();
      if (wasAway) this.log.info(`the store at ${this.address.shown} is back`);
      this.onReturn?.();
      resolve();
    };
    for (const client of clients) {
      // A process that has nothing else to do may end.
      client.on('connect', () => client.stream.unref());
      client.on('ready', () => gain().catch((error) => lose(reasonFor(error))));
      client.on('error', (error) => lose(reasonFor(error)));
      client.on('close', () => lose(this.standing === 'away' ? this.reason : 'the connection was closed'));
    }
    // A long reply that is still coming in is an answer.
    clients[0].on('ready', () => clients[0].stream.on('data', () => (this.ticks = 0)));
    clients[1].on('ready', () => clients[1].stream.on('data', () => (this.quietTicks = 0)));
    clients[1].on('message', (channel, message) => this.listeners.get(channel)?.(message));
    this.clients = clients;
    this.ticks = 0;
    this.timer = setInterval(() => this.tick(lose), TICK_MS);
  }

  private tick(lose: (reason: string) => void): void {
    const bytes = [...this.pending.values()].reduce((sum, each) => sum + each, 0);
    const fields = this.countFields() + (this.warning.ticks-- > 0 ? this.warning.fields : 0);
    const earned = bytes / BYTES_A_TICK + fields / FIELDS_A_TICK;
    const patience = this.isUp ? TICKS_FOR_REPLY + earned : TICKS_FOR_CONNECTING;
    this.ticks++;
    // Idle connections are what a proxy cuts, and this one is idle however busy the other is.
    if (this.isUp && ++this.quietTicks === TICKS_BETWEEN_PINGS) this.clients?.[1].ping().catch(ignore);
    const isDeaf = this.isUp && this.quietTicks > TICKS_FOR_CONNECTING + patience;
    if (this.isUp && this.pending.size === 0 && !isDeaf) {
      if (this.ticks < TICKS_BETWEEN_PINGS) return;
      this.ticks = 0;
      // Readiness must be true with no traffic too.
      this.send((client) => client.ping()).catch(ignore);
    } else if (this.ticks > patience || isDeaf) {
      this.ticks = 0;
      lose(this.standing === 'away' ? this.reason : 'it did not answer');
      for (const client of this.clients ?? []) client.stream?.destroy();
    }
  }

  private failPending(reason: string): void {
    for (const reject of this.pending.keys()) reject(this.failure(reason));
    this.pending.clear();
    this.timer?.unref();
  }

  private failure(reason = this.reason): StoreError {
    return new StoreError(`The store at ${this.address.shown} is not available: ${reason}.`);
  }
}

export function ignore(): void {}

function reasonFor(error: unknown): string {
  const message = messageOf(error);
  if (/^NOAUTH/.test(message)) return 'it needs a password, as in redis://:PASSWORD@HOST';
  if (/^WRONGPASS|invalid password/.test(message)) return 'it refuses the user name or the password';
  if (/DB index/.test(message)) return 'it has no database with that number';
  if (/^(MOVED|CROSSSLOT)|cluster mode/.test(message)) return 'it is a Redis Cluster, and one primary is needed';
  const reasons: Record<string, string> = {
    ECONNREFUSED: 'nothing listens there',
    ENOTFOUND: 'there is no such host',
    EAI_AGAIN: 'its name cannot be looked up',
    ETIMEDOUT: 'it did not answer',
  };
  // Redis quotes the arguments of a command that it does not know, and those may hold the password.
  return reasons[codeOf(error) ?? ''] ?? message.replace(/(, with args| script:|\n).*|\.$/s, '').slice(0, 200);
}

function loadClient(): typeof Redis {
  // Where mihawk is installed globally, the client is found from the project.
  for (const load of [require, createRequire(join(process.cwd(), 'package.json'))]) {
    try {
      return load('ioredis');
    } catch (error) {
      if (codeOf(error) !== 'MODULE_NOT_FOUND') throw error;
    }
  }
  throw new UserError('"store" needs the package ioredis. Install it with: npm install ioredis');
}
