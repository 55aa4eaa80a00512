// What answering an operation needs from whatever carries the request.

import type { Outgoing } from '../reply/outgoing';
import type { Endpoint } from '../routes/folder';
import type { Asked, MockRequest, ProxyMode } from '../rules/types';
import type { Scope } from '../scope/scope';
import type { Result } from './result';

export type Errors = NonNullable<Result['errors']>;

/** An operation that has been parsed, and validated if there is a schema. */
export interface Checked extends Required<Pick<Asked, 'kind' | 'variables'>>, Pick<Asked, 'name' | 'complete'> {
  /** The same object for the same text and schema. */
  key: object;
  /** The variables that were sent, as JSON, where a result can depend on them. */
  spelt: string;
  /** It is `{ __typename }`, which tools send to see whether a server is up. */
  isPing: boolean;
}

export interface Checker {
  hasSchema: boolean;
  /** There is a schema, which has never been good. */
  brokenSchema?: Error;
  /** The result's `variables` have the operation's defaults too. */
  check(text: string, name: string | undefined, variables: Asked['variables']): Checked | { errors: Errors };
}

/** The reply to an operation in a batch or on a socket. Its body is in memory, unless it is a series of events. */
export interface InnerReply {
  request: MockRequest;
  scope: Scope;
  source: string | undefined;
  outgoing: Outgoing;
  /** Logs an error of its events, and gives what the client is told. */
  report(error: unknown): Errors;
  /** Enters the reply in the journal and the log. */
  end(): void;
}

export interface GraphqlRuntime {
  checkerFor(endpoint: Endpoint): Checker;
  /** Why the body is not what its type promised. */
  readonly bodyError: string | undefined;
  /** The request came over a socket, so its reply may be a series of events. */
  readonly isSubscriber: boolean;
  /** A miss gets a new file. */
  readonly createsFiles: boolean;
  readonly proxyMode: ProxyMode | undefined;
  noteViolations(lines: string[]): void;
  /** Answers one operation as if it had come alone, and with `connectionParams` as if over a socket. */
  askInside(params: unknown, socket?: { headers: object; connectionParams: unknown }): Promise<InnerReply>;
}
