import type { VNode } from 'preact';
import { useId, useState } from 'preact/hooks';
import type { SourceFile } from '../control/types';
import type { FileProps } from './file-section';
import { objectIn } from './json-text';
import { fieldsOf, type MetaFields, withFields } from './meta-fields';
import { TextEditor } from './text-editor';

const FIELDS = ['status', 'delay', 'headers'];

/** Three fields and the file's text, each of which follows the other. `inherited` is the plain reply's meta. */
export function MetaEditor({ session, source, file, inherited }: FileProps & { inherited?: SourceFile }): VNode {
  const id = useId();
  const { drafts } = session;
  const { base = file, form } = drafts.of(file) ?? {};
  const text = drafts.textOf(file);
  const fields = form?.fields ?? fieldsOf(text);
  const [showsText, setShowsText] = useState(!fields);
  const fallback = fieldsOf(inherited?.text ?? '');
  const otherKeys = Object.keys(objectIn(text) ?? {}).filter((key) => !FIELDS.includes(key));
  const bind = (name: keyof MetaFields, placeholder: string) => ({
    value: fields?.[name] ?? '',
    disabled: !fields,
    placeholder: fallback?.[name] || placeholder,
    spellcheck: false,
    'aria-invalid': !!form?.mistakes[name],
    'aria-describedby': id,
    onInput({ currentTarget }: { currentTarget: { value: string } }): void {
      const [start, changed] = [form?.start ?? text, { ...(fields as MetaFields), [name]: currentTarget.value }];
      const result = withFields(start, changed);
      drafts.put({ source, base, text: result.text, form: { start, fields: changed, mistakes: result.mistakes } });
    },
  });
  return (
    <>
      <div class="fields">
        <label>
          Status <input inputMode="numeric" {...bind('status', '200')} />
        </label>
        <label>
          Delay in ms <input {...bind('delay', 'none')} />
        </label>
        <label class="wide">
          Headers
          <textarea
            class="code"
            rows={Math.min(8, (fields?.headers || fallback?.headers || '').split('\n').length)}
            {...bind('headers', 'Name: value')}
          />
        </label>
      </div>
      <p id={id} class="mistake" aria-live="polite">
        {fields
          ? Object.values(form?.mistakes ?? {}).join(' ')
          : 'The fields work once the text below is a JSON object.'}
      </p>
      <details open={showsText || !fields} onToggle={(event) => setShowsText(event.currentTarget.open)}>
        <summary>The whole file{otherKeys.length > 0 && `, with ${otherKeys.join(', ')}`}</summary>
        <TextEditor
          label="Meta as JSON"
          text={text}
          isJson
          placeholder='{ "when": { "query": { "role": "admin" } } }'
          onInput={(typed) => drafts.put({ source, base, text: typed })}
        />
      </details>
    </>
  );
}
