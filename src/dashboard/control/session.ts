import { Drafts } from '../editor/drafts';
import { Api, ApiError, failureOf } from './api';
import { readEvents } from './read-events';
import { RequestLog } from './request-log';
import type { BriefRequest, Snapshot } from './types';

type Part = keyof Snapshot;

const SCOPE_PARTS: Part[] = ['rules', 'scenario', 'recording', 'overrides', 'breakpoints', 'paused'];
const ALL_PARTS: Part[] = [...SCOPE_PARTS, 'health', 'routes', 'problems', 'scopes'];
const TOKEN_KEY = 'mihawk-token';
const RETRY_MS = 1000;
const SCOPES_POLL_MS = 3000;
const REDRAW_MS = 80;

/** A live copy of one scope. The server holds the truth: each change is sent there and read back. */
export class Session {
  status: 'connecting' | 'live' | 'offline' | 'locked' = 'connecting';
  scope = new URLSearchParams(location.search).get('scope') ?? 'default';
  token = sessionStorage.getItem(TOKEN_KEY);
  /** Why the server refused us. */
  refusal = '';
  api!: Api;
  snapshot?: Snapshot;
  log = new RequestLog();
  /** Grows with each connection, since a restarted server uses its request ids again. */
  connections = 0;
  /** Grows with each event. */
  events = 0;
  /** Grows whenever a file may have changed. */
  folderChanges = 0;
  readonly drafts = new Drafts(() => this.onChange?.());
  notice?: { text: string; isError: boolean };
  onChange?: () => void;

  private connection?: AbortController;
  private isRedrawDue = false;
  private readonly stale = new Set<Part>();
  private reading = Promise.resolve();

  connect(): void {
    this.connection?.abort();
    const connection = new AbortController();
    this.connection = connection;
    this.api = new Api(this.scope, this.token, connection.signal);
    // No event announces a new scope.
    const poll = setInterval(() => this.refresh(['scopes']).catch(() => {}), SCOPES_POLL_MS);
    void this.follow(this.api)
      .catch((error: unknown) => error)
      .then((error) => {
        clearInterval(poll);
        if (this.connection === connection) this.recover(error);
      });
  }

  unlock(token: string): void {
    this.token = token;
    sessionStorage.setItem(TOKEN_KEY, token);
    this.connect();
  }

  switchScope(scope: string): void {
    this.scope = scope;
    this.log = new RequestLog();
    this.status = 'connecting';
    const query = scope === 'default' ? '' : `?${new URLSearchParams({ scope })}`;
    history.replaceState(null, '', location.pathname + query + location.hash);
    this.connect();
    this.onChange?.();
  }

  /** Resolves to the reply, or to nothing once the user has been told why it failed. */
  async change(method: string, path: string, body?: object): Promise<Response | undefined> {
    try {
      const response = await this.api.send(method, path, body && JSON.stringify(body));
      await this.refresh(SCOPE_PARTS);
      return response;
    } catch (error) {
      this.tell(failureOf(error), true);
      return undefined;
    }
  }

  tell(text?: string, isError = false): void {
    this.notice = text === undefined ? undefined : { text, isError };
    this.onChange?.();
  }

  private async follow(api: Api): Promise<void> {
    // Listening comes first, so that nothing falls between the snapshot and the events.
    const events = await api.send('GET', 'events?brief=true');
    const start = async (): Promise<void> => {
      await Promise.all([this.refresh(ALL_PARTS), this.loadRequests()]);
      api.signal.throwIfAborted();
      this.status = 'live';
      this.connections++;
      this.onChange?.();
    };
    const ended = readEvents(events, (name, data) => this.hear(name, data));
    await Promise.race([ended, start().then(() => ended)]);
  }

  private recover(error: unknown): void {
    const { connection } = this;
    connection?.abort();
    if (error instanceof ApiError && error.status === 403) {
      this.status = 'locked';
      this.refusal = error.message;
    } else if (error instanceof ApiError && error.status < 500 && this.scope !== 'default') {
      this.tell(error.message, true);
      this.switchScope('default');
    } else {
      this.status = 'offline';
      setTimeout(() => this.connection === connection && this.connect(), RETRY_MS);
    }
    this.onChange?.();
  }

  private hear(name: string, data: unknown): void {
    // A read fails when the connection does, and reconnecting reads everything again.
    const ignore = (): void => {};
    this.events++;
    const { operation = '' } = name === 'change' ? (data as { operation: string }) : {};
    const isAboutFiles = name === 'reload' || /mocks|files/.test(operation);
    if (isAboutFiles) this.folderChanges++;
    if (name === 'request' || name === 'open') this.log.put(data as BriefRequest);
    else if (name === 'pause' || name === 'resume') this.refresh(['paused']).catch(ignore);
    else if (name === 'reload') this.refresh(ALL_PARTS).catch(ignore);
    else if (name === 'change') {
      this.refresh(isAboutFiles ? ALL_PARTS : SCOPE_PARTS).catch(ignore);
      if (/requests|reset/i.test(operation)) this.loadRequests().catch(ignore);
    }
    this.redrawSoon();
  }

  private async loadRequests(): Promise<void> {
    await this.log.replace(this.api.get('requests?brief=true'));
    this.redrawSoon();
  }

  /** One read at a time, so that a burst of events costs little and an old answer never replaces a newer one. */
  private refresh(parts: Part[]): Promise<void> {
    for (const part of parts) this.stale.add(part);
    const read = async (): Promise<void> => {
      if (this.stale.size === 0) return;
      const due = this.snapshot ? [...this.stale] : ALL_PARTS;
      this.stale.clear();
      const values = await Promise.all(due.map(async (part) => [part, await this.api.get(part)]));
      this.snapshot = { ...this.snapshot, ...Object.fromEntries(values) };
      this.onChange?.();
    };
    this.reading = this.reading.then(read, read);
    return this.reading;
  }

  private redrawSoon(): void {
    if (this.isRedrawDue) return;
    this.isRedrawDue = true;
    setTimeout(() => {
      this.isRedrawDue = false;
      this.onChange?.();
    }, REDRAW_MS);
  }
}

export interface ViewProps {
  session: Session;
  snapshot: Snapshot;
}
