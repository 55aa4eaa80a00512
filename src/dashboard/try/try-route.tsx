import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Session } from '../control/session';
import type { BriefRequest, RouteInfo } from '../control/types';
import { TextEditor } from '../editor/text-editor';
import { curlLine } from '../requests/curl';
import { Explanation } from '../requests/explanation';
import { Message } from '../requests/message';
import { useRequest } from '../requests/use-request';
import { formatDuration, Status } from '../widgets/badges';
import { firstTrial, headersOf, sendTrial, type Trial, takesBody } from './trial';

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS'];

function Result({ session, sent }: { session: Session; sent: BriefRequest }): VNode {
  const brief = session.log.entries.findLast(({ id, time }) => id === sent.id && time === sent.time) ?? sent;
  const { request, failure } = useRequest(session, brief);
  return (
    <section class="result" aria-label="Result">
      <div class="facts" role="status">
        <Status code={brief.status} />
        <span>{brief.duration === null ? 'Still open' : formatDuration(brief.duration)}</span>
        {failure}
      </div>
      {request && <Explanation session={session} request={request} />}
      {request?.reply && <Message title="Reply" {...request.reply} />}
    </section>
  );
}

function curlFor(trial: Trial, host: string, scope: string): string {
  try {
    const [headers, rawBody] = [Object.fromEntries(headersOf(trial)), takesBody(trial) ? trial.body : ''];
    return curlLine({ method: trial.method, url: trial.url, host, headers, rawBody }, location.origin, scope);
  } catch (error) {
    return (error as Error).message;
  }
}

export function TryRoute({ session, info, source }: { session: Session; info: RouteInfo; source: string }): VNode {
  const [trial, setTrial] = useState(() => firstTrial(info));
  const [outcome, setOutcome] = useState<{ sent?: BriefRequest; failure?: string }>({});
  const underWay = useRef<AbortController | undefined>(undefined);
  useEffect(() => () => underWay.current?.abort(), []);
  const send = async (event: SubmitEvent): Promise<void> => {
    event.preventDefault();
    underWay.current?.abort();
    const own = new AbortController();
    underWay.current = own;
    const result = await sendTrial(session, trial, own.signal).then(
      (sent) => ({ sent }),
      (error: Error) => ({ failure: error.message }),
    );
    if (underWay.current === own) setOutcome(result);
  };
  const bind = (name: keyof Trial) => ({
    value: trial[name],
    onInput: ({ currentTarget }: { currentTarget: { value: string } }) =>
      setTrial({ ...trial, [name]: currentTarget.value }),
  });
  const otherHost = info.host !== location.host && info.host !== location.hostname ? info.host : undefined;

  return (
    <div class="scroll stack">
      <form class="file" aria-label="Try this route" onSubmit={send}>
        <div class="request-line">
          <select aria-label="Method" {...bind('method')}>
            {[...new Set([...METHODS, trial.method])].map((method) => (
              <option key={method} value={method}>
                {method}
              </option>
            ))}
          </select>
          <input class="path" aria-label="Path and query" spellcheck={false} {...bind('url')} />
          <button type="submit" class="primary" disabled={!!otherHost}>
            Send
          </button>
        </div>
        <div class="fields">
          <label class="wide">
            Request headers
            <textarea
              class="code"
              rows={trial.headers.split('\n').length}
              placeholder="Name: value"
              spellcheck={false}
              {...bind('headers')}
            />
          </label>
        </div>
        {takesBody(trial) && (
          <TextEditor
            label="Request body"
            placeholder="A body, in JSON or text"
            text={trial.body}
            isJson={/^\s*[[{]/.test(trial.body)}
            onInput={(body) => setTrial({ ...trial, body })}
          />
        )}
        <p class="muted">
          {otherHost
            ? `A page cannot send a request in the name of ${otherHost}. This line does:`
            : 'This is a real request in this scope, so it may change the state.'}
          {session.drafts.unsaved.some((draft) => draft.source === source) && ' Your unsaved edits play no part in it.'}
        </p>
        {otherHost && <pre class="code">{curlFor(trial, otherHost, session.scope)}</pre>}
        <p class="mistake" role="alert">
          {outcome.failure}
        </p>
      </form>
      {outcome.sent && <Result key={outcome.sent.id} session={session} sent={outcome.sent} />}
    </div>
  );
}
