import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { failureOf } from '../control/api';
import type { Session } from '../control/session';
import type { LoggedRequest, MockDraft } from '../control/types';
import { mistakeIn } from '../editor/json-text';
import { withPlainLineEnds } from '../editor/line-ends';
import { TextEditor } from '../editor/text-editor';
import { SourceLink } from '../widgets/source-link';
import { Toggle } from '../widgets/toggle';

interface Choices {
  /** The places of the segments that become params. */
  params: number[];
  start?: string;
  /** Set once the user has typed. */
  text?: string;
  created?: string;
}

/** By request, so that looking at another one loses nothing. */
const remembered = new Map<string, Choices>();

/** The last param is `id`, and an earlier one is named after the segment before it: `/users/[usersId]/posts/[id]`. */
function withParams(segments: string[], params: number[]): string[] {
  const last = Math.max(...params);
  const names: string[] = [];
  for (const [at, segment] of segments.entries()) {
    const word = /^[a-z]+/i.exec(segments[at - 1] ?? '')?.[0].replace(/s$/, '');
    const name = at === last ? '[id]' : word && !names.includes(`[${word}Id]`) ? `[${word}Id]` : `[id${at + 1}]`;
    names.push(params.includes(at) ? name : segment);
  }
  return names;
}

export function CreateMock({ session, request }: { session: Session; request: LoggedRequest }): VNode {
  const key = `${request.id} ${request.time}`;
  const [choices, setChoices] = useState(remembered.get(key) ?? { params: [] });
  const [draft, setDraft] = useState<MockDraft>();
  const [refusal, setRefusal] = useState('');
  const choose = (changes: Partial<Choices>): void => {
    remembered.set(key, { ...choices, ...changes });
    setChoices({ ...choices, ...changes });
    setRefusal('');
  };
  const { segments = [], starts = [] } = draft ?? {};
  const names = withParams(segments, choices.params);
  const path = choices.params.length > 0 && draft ? `/${names.join('/')}` : undefined;
  useEffect(() => {
    let isCurrent = true;
    const query = new URLSearchParams({ request: String(request.id), ...(path && { path }) });
    session.api.get<MockDraft>(`draft?${query}`).then(
      (read) => isCurrent && setDraft(read),
      (error) => isCurrent && setRefusal(failureOf(error)),
    );
    return () => {
      isCurrent = false;
    };
  }, [path]);

  if (choices.created)
    return (
      <p class="callout saved" role="status">
        <span>
          Created <SourceLink session={session} source={choices.created} />
        </span>
      </p>
    );
  const start = starts.find(({ source }) => source === choices.start) ?? starts[0];
  const text = choices.text ?? withPlainLineEnds(start?.text ?? '');
  const create = async (event: SubmitEvent): Promise<void> => {
    event.preventDefault();
    try {
      const response = await session.api.send('POST', 'mocks', JSON.stringify({ request: request.id, path, text }));
      choose({ created: (await response.json()).source });
    } catch (error) {
      setRefusal(failureOf(error));
    }
  };
  const toggle = (at: number): void =>
    choose({
      params: choices.params.includes(at) ? choices.params.filter((each) => each !== at) : [...choices.params, at],
    });

  return (
    <form class="file" aria-label="New mock" onSubmit={create}>
      {draft && (
        <>
          <header>
            <h3>New mock</h3>
            <code class="muted">{draft.file}</code>
          </header>
          {segments.length > 0 && (
            <fieldset class="path-picker">
              <legend>Click a segment to let any value stand there.</legend>
              {segments.map((segment, at) => (
                <Toggle
                  key={at}
                  isOn={choices.params.includes(at)}
                  title={`Any value for ${segment}`}
                  onClick={() => toggle(at)}
                >
                  /{names[at]}
                </Toggle>
              ))}
            </fieldset>
          )}
          {starts.length > 1 && (
            <label class="inline-field">
              Start from
              <select
                value={choices.text === undefined ? start?.source : ''}
                onChange={(event) => choose({ start: event.currentTarget.value, text: undefined })}
              >
                {choices.text !== undefined && <option value="">What you typed</option>}
                {starts.map(({ source }) => (
                  <option key={source} value={source}>
                    {source === 'template' ? 'A placeholder' : source}
                  </option>
                ))}
              </select>
            </label>
          )}
          <TextEditor label="Body of the new mock" text={text} isJson onInput={(typed) => choose({ text: typed })} />
        </>
      )}
      <p class="mistake" role="alert">
        {refusal}
      </p>
      {draft && (
        <div class="actions">
          <button type="submit" class="primary" disabled={!!mistakeIn(text)}>
            Create this mock
          </button>
        </div>
      )}
    </form>
  );
}
