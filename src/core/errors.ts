import { show } from './json';

/** A mistake that the user can mend. Its message says it all, so it is shown without a stack. */
export class UserError extends Error {
  /** The HTTP status for when a request caused it. */
  readonly status: number;

  constructor(message: string, status = 400, options?: ErrorOptions) {
    super(message, options);
    this.status = status;
  }
}

/** Its message quotes the mocks, so a page of another site is not shown it, whatever the status. */
export class PrivateError extends UserError {}

// No instanceof here: under Jest, Node's own errors come from another realm.
export function messageOf(error: unknown): string {
  const message = (error as Error | undefined)?.message;
  return typeof message === 'string' && message ? message : (codeOf(error) ?? textOf(error));
}

/** Anything can be thrown, also a value that `String()` rejects. */
function textOf(value: unknown): string {
  return typeof value === 'object' && value !== null && !('message' in value) ? show(value) : String(value);
}

export function codeOf(error: unknown): string | undefined {
  return (error as { code?: string } | undefined)?.code;
}

interface HttpError {
  status: number;
  headers?: Record<string, string>;
}

/** What `ctx.throw()` makes. A failed call to some other server has a status too, but no `expose`. */
export function isHttpError(error: unknown): error is HttpError {
  const { status, expose } = (error ?? {}) as { status?: number; expose?: unknown };
  return typeof expose === 'boolean' && Number.isInteger(status) && Number(status) >= 300 && Number(status) < 600;
}

/** A store that processes share cannot be used just now. */
export class StoreError extends UserError {
  constructor(message: string) {
    super(message, 503);
  }
}

/** The scope that a request names cannot be had. */
export class ScopeError extends UserError {}
