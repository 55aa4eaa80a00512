// A request that the page sends to a route, as an app would.

import { ApiError, failureOf } from '../control/api';
import type { Session } from '../control/session';
import type { BriefRequest, RouteInfo } from '../control/types';
import { parseHeaderLines } from '../editor/header-lines';
import { formatJson } from '../widgets/format-json';

const MARK = 'x-mihawk-try';
/** A page may not set these, and a browser drops them without a word. */
const KEPT_BY_BROWSER =
  /^(host|cookie2?|origin|referer|connection|content-length|accept-(encoding|charset)|date|via|te|expect|upgrade|user-agent|(sec|proxy)-.*)$/i;

export interface Trial {
  method: string;
  url: string;
  headers: string;
  body: string;
}

export function firstTrial({ method, path, operation }: RouteInfo): Trial {
  const query = `query ${operation} { __typename }`;
  return {
    method: method === 'ANY' ? 'GET' : (method.split(',')[0] as string),
    url: path.replace(/(?<=\/)(:[^/.]+|\*+[^/]*)|\{[^}/]+\}/g, '1').replace(/[%?#]/g, encodeURIComponent),
    headers: '',
    body: operation ? JSON.stringify({ query, variables: {} }, undefined, 2) : '',
  };
}

export function takesBody({ method }: Trial): boolean {
  return method !== 'GET' && method !== 'HEAD';
}

/** Throws an error that says what to mend. */
export function headersOf(trial: Trial): [string, string][] {
  const headers = parseHeaderLines(trial.headers);
  const needsType =
    takesBody(trial) && formatJson(trial.body) && !headers.some(([name]) => /^content-type$/i.test(name));
  return needsType ? [...headers, ['content-type', 'application/json']] : headers;
}

/** Resolves to its entry in the journal, which unlike `fetch` shows redirects, cookies and faults. */
export async function sendTrial(session: Session, trial: Trial, signal: AbortSignal): Promise<BriefRequest> {
  if (!trial.url.startsWith('/')) throw new Error('The path must start with a slash.');
  if (/^\/__mihawk(\/|$)/.test(new URL(location.origin + trial.url).pathname))
    throw new Error('That path is mihawk’s own, and no mock.');
  const headers = new Headers(headersOf(trial));
  const [kept] = [...headers.keys()].filter((name) => KEPT_BY_BROWSER.test(name));
  if (kept) throw new Error(`A browser does not let a page set ${kept}. Send this one with curl.`);
  const mark = Math.random().toString(36).slice(2);
  headers.set(MARK, mark);
  headers.set('x-mihawk-scope', session.scope);
  const body = takesBody(trial) && trial.body ? trial.body : undefined;
  const init = { method: trial.method, headers, body, signal, redirect: 'manual', cache: 'no-store' } as const;
  let status: number | undefined;
  fetch(location.origin + trial.url, init)
    .then((response) => {
      status = response.status;
      return response.body?.pipeTo(new WritableStream());
    })
    // The journal tells of a fault.
    .catch(() => {});
  try {
    return await (
      await session.api.send('POST', 'wait', JSON.stringify({ when: { headers: { [MARK]: mark } } }))
    ).json();
  } catch (error) {
    if (!(error instanceof ApiError) || error.status !== 408) throw new Error(failureOf(error));
    throw new Error(
      `The request did not reach the mocks.${status ? ` The server around them answered ${status}.` : ''}`,
    );
  }
}
