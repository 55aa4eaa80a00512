export class ApiError extends Error {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

/** The control API, for one scope, until `signal` aborts. */
export class Api {
  constructor(
    private readonly scope: string,
    private readonly token: string | null,
    readonly signal: AbortSignal,
  ) {}

  /** The body is JSON text, since parsing it here would round big integers. */
  async send(method: string, path: string, body?: string): Promise<Response> {
    const headers: Record<string, string> = { 'x-mihawk-scope': this.scope };
    if (this.token) headers.authorization = `Bearer ${this.token}`;
    if (body !== undefined) headers['content-type'] = 'application/json';
    // Without no-store, the browser holds back a request while another tab has the same URL open.
    const init = { method, headers, body, signal: this.signal, cache: 'no-store' } as const;
    const response = await fetch(`/__mihawk/api/${path}`, init);
    if (response.ok) return response;
    const { error = `The server answered ${response.status}.` } = await response.json().catch(() => ({}));
    throw new ApiError(error, response.status);
  }

  async get<T>(path: string): Promise<T> {
    return (await this.send('GET', path)).json();
  }
}

export function failureOf(error: unknown): string {
  return error instanceof ApiError ? error.message : 'The server cannot be reached.';
}
