import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Session } from '../control/session';
import type { LoggedRequest } from '../control/types';
import { answeredBy, isMiss, isProxied } from './outcome';

interface Props {
  session: Session;
  request: LoggedRequest;
}

interface Miss {
  error?: string;
  create?: string;
  nearest?: string[];
  near?: { source: string; failed: string }[];
  broken?: string[];
}

function readMiss({ reply }: LoggedRequest): Miss {
  try {
    return { ...JSON.parse(reply?.body ?? '') };
  } catch {
    // A reply to HEAD has no body, and middleware may have replaced it.
    return {};
  }
}

function SaveMock({ session, request, label, target }: Props & { label: string; target?: string }): VNode {
  const [file, setFile] = useState<string>();
  const save = async (): Promise<void> => {
    const response = await session.change('POST', 'mocks', { request: request.id });
    if (response) setFile((await response.json()).file);
  };
  if (file)
    return (
      <p class="saved" role="status">
        Created <code>{file}</code>
      </p>
    );
  return (
    <div class="actions">
      <button type="button" class="primary" onClick={save}>
        {label}
      </button>
      {target && <code class="muted">{target}</code>}
    </div>
  );
}

function MissExplanation({ session, request }: Props): VNode {
  const { error, create, nearest = [], near = [], broken = [] } = readMiss(request);
  return (
    <div class="callout" data-tone="warn">
      <strong>{error ?? request.note}</strong>
      {near.map(({ source, failed }) => (
        <p key={source}>
          <code>{source}</code> came close: {failed}
        </p>
      ))}
      {nearest.map((file) => (
        <p key={file}>
          Did you mean <code>{file}</code>?
        </p>
      ))}
      {broken.map((message) => (
        <p key={message}>Broken: {message}</p>
      ))}
      <SaveMock session={session} request={request} label="Create this mock" target={create} />
    </div>
  );
}

/** Why this request got this reply. */
export function Explanation({ session, request }: Props): VNode {
  const { source, scenario, note, error, parseError, violations = [] } = request;
  const faults = [error, parseError, ...violations].filter(Boolean);
  return (
    <>
      {isMiss(request) ? (
        <MissExplanation session={session} request={request} />
      ) : (
        <div class="callout">
          <p>
            {source && 'Answered by '}
            <code>{answeredBy(request)}</code>
            {scenario && (
              <>
                {' '}
                in scenario <code>{scenario}</code>
              </>
            )}
          </p>
          {source && note && <p class="muted">{note}</p>}
          {isProxied(request) && <SaveMock session={session} request={request} label="Save as a mock" />}
        </div>
      )}
      {faults.map((fault) => (
        <pre key={fault} class="callout" data-tone="bad">
          {fault}
        </pre>
      ))}
    </>
  );
}
