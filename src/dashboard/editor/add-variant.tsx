import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { failureOf } from '../control/api';
import type { Session } from '../control/session';
import type { Edit } from '../control/types';
import { linkToFiles } from '../shell/address';
import { Toggle } from '../widgets/toggle';
import { type Draft, hasMistake } from './drafts';

const NAME = /^[\p{L}\p{N}_-]{1,40}$/u;

interface Props {
  session: Session;
  /** `suffix` is `@empty` or `~admins`. */
  filesFor(suffix: string, when: object | undefined): Edit[];
  /** The edits that move to the variant. */
  unsaved?: Draft[];
  /** The condition that it starts with, as in `role=admin`. */
  firstQuery?: string;
  /** Set where a scenario's files would not give this reply. */
  isCaseOnly?: boolean;
  /** Says what the variant starts as. */
  children: ComponentChildren;
  /** Whether it is for a GraphQL operation, whose conditions are on its variables. */
  isOperation: boolean;
  onClose(): void;
}

export function AddVariant(props: Props): VNode {
  const { session, filesFor, unsaved = [], firstQuery = '', isCaseOnly, isOperation, children, onClose } = props;
  const [mark, setMark] = useState(isCaseOnly || firstQuery ? '~' : '@');
  const [name, setName] = useState('');
  const [query, setQuery] = useState(firstQuery);
  const [refusal, setRefusal] = useState('');
  const first = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => first.current?.focus(), []);

  const create = async (event: SubmitEvent): Promise<void> => {
    event.preventDefault();
    if (!NAME.test(name)) return setRefusal('A name has up to 40 letters, digits, - and _.');
    if (unsaved.some(hasMistake)) return setRefusal('Mend the mistake in your edit first.');
    try {
      const fields = Object.fromEntries(new URLSearchParams(query.trim()));
      const when = mark === '~' && !isOperation && query.trim() ? { query: fields } : undefined;
      const files = filesFor(mark + name.normalize(), when);
      await session.api.send('PUT', 'files', JSON.stringify({ files }));
      const { file } = files.at(-1) as Edit;
      session.drafts.drop(unsaved);
      session.tell(`Created ${file}.`);
      location.hash = linkToFiles(file);
    } catch (error) {
      setRefusal(error instanceof SyntaxError ? 'Mend the meta file first.' : failureOf(error));
    }
  };

  return (
    <form class="callout" aria-label="Add a variant" onSubmit={create}>
      {!isCaseOnly && (
        <fieldset class="segments" aria-label="Kind">
          <Toggle isOn={mark === '@'} onClick={() => setMark('@')}>
            For a scenario
          </Toggle>
          <Toggle isOn={mark === '~'} onClick={() => setMark('~')}>
            For some requests
          </Toggle>
        </fieldset>
      )}
      <div class="fields">
        <label>
          Name
          <input
            ref={first}
            list={mark === '@' ? 'scenarios' : undefined}
            placeholder={mark === '@' ? 'empty' : 'admins'}
            value={name}
            onInput={(event) => setName(event.currentTarget.value)}
          />
        </label>
        {mark === '~' && !isOperation && (
          <label>
            When the query has
            <input placeholder="role=admin" value={query} onInput={(event) => setQuery(event.currentTarget.value)} />
          </label>
        )}
        <datalist id="scenarios">
          {session.snapshot?.scenario.known.map((known) => (
            <option key={known} value={known} />
          ))}
        </datalist>
      </div>
      <p class="muted">
        {mark === '@'
          ? 'It answers while that scenario is on.'
          : 'With no condition, it answers only when you pick it.'}{' '}
        {children}
      </p>
      <p class="mistake" role="alert">
        {refusal}
      </p>
      <div class="actions">
        <button type="submit" class="primary">
          Create the variant
        </button>
        <button type="button" onClick={onClose}>
          Cancel
        </button>
      </div>
    </form>
  );
}
