import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Session } from '../control/session';
import type { ExplainedRequest, LoggedRequest } from '../control/types';
import { routeName } from '../routes/overrides';
import { linkToFiles } from '../shell/address';
import { hasFiles, SourceLink } from '../widgets/source-link';
import { Toggle } from '../widgets/toggle';
import { CreateMock } from './create-mock';
import { isComputed, KeepReply } from './keep-reply';
import { answeredBy, forcedRouteOf, isGenerated, isMiss, isProxied } from './outcome';

interface Props {
  session: Session;
  request: ExplainedRequest;
}

function readMiss({ reply }: LoggedRequest): { error?: string; broken?: string[] } {
  try {
    return { ...JSON.parse(reply?.body ?? '') };
  } catch {
    // A reply to HEAD has no body, and middleware may have replaced it.
    return {};
  }
}

function SaveRecording({ session, request }: Props): VNode {
  const [source, setSource] = useState<string>();
  const save = async (): Promise<void> => {
    const response = await session.change('POST', 'mocks', { request: request.id });
    if (response) setSource((await response.json()).source);
  };
  if (source)
    return (
      <p class="saved" role="status">
        Created <SourceLink session={session} source={source} />
      </p>
    );
  return (
    <div class="actions">
      <button type="button" class="primary" onClick={save}>
        Save as a mock
      </button>
    </div>
  );
}

const asSentence = (text: string): string =>
  `${text.replace(/^[a-z]+ /, (word) => word.charAt(0).toUpperCase() + word.slice(1)).replace(/\.$/, '')}.`;

function Reasons({ session, request: { why } }: Props): VNode | null {
  const { forced, held, near, nearest } = why;
  if (forced.length + held.length + near.length + nearest.length === 0) return null;
  return (
    <ul class="reasons" aria-label="Why">
      {forced.map((reason) => (
        <li key={reason} data-kind="forced">
          <b>Override:</b> {reason}.
        </li>
      ))}
      {held.map((reason) => (
        <li key={reason} data-kind="held">
          {asSentence(reason)}
        </li>
      ))}
      {near.map(({ source, failed }, index) => (
        <li key={index} data-kind="near">
          <SourceLink session={session} source={source} /> came close: {failed}.
        </li>
      ))}
      {nearest.map((source) => (
        <li key={source} data-kind="near">
          Did you mean <SourceLink session={session} source={source} />?
        </li>
      ))}
    </ul>
  );
}

function MissExplanation(props: Props): VNode {
  const { error, broken = [] } = readMiss(props.request);
  return (
    <>
      <div class="callout" data-tone="warn">
        <strong>{error ?? props.request.note}</strong>
        <Reasons {...props} />
        {broken.map((message) => (
          <p key={message}>Broken: {message}</p>
        ))}
      </div>
      <CreateMock {...props} />
    </>
  );
}

function AnswerExplanation(props: Props): VNode {
  const { session, request } = props;
  const { source, scenario, note, why } = request;
  const [isCreating, setCreating] = useState(false);
  const [isKeeping, setKeeping] = useState(false);
  const forcedRoute = forcedRouteOf(request);
  const editable = forcedRoute
    ? session.snapshot?.routes.find((info) => info.kind === 'file' && routeName(info) === forcedRoute)?.source
    : source;
  return (
    <>
      <div class="callout" data-tone={why.forced.length > 0 ? 'warn' : undefined}>
        <div class="actions">
          <p class="grow">
            {source && 'Answered by '}
            {source ? <SourceLink session={session} source={source} /> : <code>{answeredBy(request)}</code>}
            {scenario && (
              <>
                {' '}
                in scenario <code>{scenario}</code>
              </>
            )}
          </p>
          {editable && hasFiles(session, editable) && (
            <a class="button" href={linkToFiles(editable)}>
              Open its files
            </a>
          )}
          {isComputed(session, request) && (
            <Toggle isOn={isKeeping} onClick={() => setKeeping(!isKeeping)}>
              Keep as a variant
            </Toggle>
          )}
          {isGenerated(request) && !isCreating && (
            <button type="button" onClick={() => setCreating(true)}>
              Create a mock…
            </button>
          )}
        </div>
        <Reasons {...props} />
        {source && note && !note.startsWith('forced') && <p class="muted">{note}</p>}
        {isProxied(request) && <SaveRecording {...props} />}
      </div>
      {isCreating && <CreateMock {...props} />}
      {isKeeping && <KeepReply {...props} onClose={() => setKeeping(false)} />}
    </>
  );
}

/** Why this request got this reply. */
export function Explanation(props: Props): VNode {
  const { error, parseError, violations = [] } = props.request;
  const faults = [error, parseError, ...violations].filter(Boolean);
  return (
    <>
      {isMiss(props.request) ? <MissExplanation {...props} /> : <AnswerExplanation {...props} />}
      {faults.map((fault) => (
        <pre key={fault} class="callout" data-tone="bad">
          {fault}
        </pre>
      ))}
    </>
  );
}
