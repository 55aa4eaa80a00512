import type { VNode } from 'preact';
import { useId, useMemo, useRef } from 'preact/hooks';
import { mistakeIn } from './json-text';

const MOST_ROWS = 20;

interface Props {
  label: string;
  text: string;
  isJson: boolean;
  placeholder?: string;
  onInput(text: string): void;
}

/** Says where JSON breaks while it is typed. */
export function TextEditor({ label, text, isJson, placeholder, onInput }: Props): VNode {
  const id = useId();
  const field = useRef<HTMLTextAreaElement>(null);
  const mistake = useMemo(() => (isJson ? mistakeIn(text) : undefined), [text, isJson]);
  const goToMistake = (): void => {
    const { line = 1, column = 1 } = mistake ?? {};
    const at = text.split('\n', line - 1).reduce((sum, each) => sum + each.length + 1, Math.max(0, column - 1));
    field.current?.setSelectionRange(at, at + 1);
    field.current?.focus();
  };
  return (
    <div class="text-editor">
      <textarea
        ref={field}
        class="code"
        aria-label={label}
        aria-invalid={!!mistake}
        aria-describedby={id}
        spellcheck={false}
        autocapitalize="off"
        placeholder={placeholder}
        rows={Math.max(4, text.split('\n', MOST_ROWS).length + 1, Math.min(MOST_ROWS, Math.ceil(text.length / 60)))}
        value={text}
        onInput={(event) => onInput(event.currentTarget.value)}
      />
      <p id={id} class="mistake" aria-live="polite">
        {mistake && (
          <>
            <button type="button" class="link" onClick={goToMistake}>
              Line {mistake.line}, column {mistake.column}
            </button>
            : {mistake.message}. Look for a missing comma, quote or bracket.
          </>
        )}
      </p>
    </div>
  );
}
