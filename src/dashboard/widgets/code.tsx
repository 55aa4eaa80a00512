import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { formatJson } from './format-json';

const SHOWN_AT_FIRST = 50_000;
const VALUE = /("[^"\\]*(?:\\.[^"\\]*)*":?|-?\d[\d.eE+-]*|true|false|null)/;

function colour(json: string): (string | VNode)[] {
  return json.split(VALUE).map((piece, index) => {
    if (index % 2 === 0) return piece;
    const kind = piece.endsWith(':') ? 'key' : piece.startsWith('"') ? 'string' : 'literal';
    return (
      <span key={index} class={`json-${kind}`}>
        {piece}
      </span>
    );
  });
}

/** Text as it is, or JSON indented and coloured. A file's text is `isVerbatim`. */
export function Code({ text, isVerbatim }: { text: string; isVerbatim?: boolean }): VNode {
  const [showsAll, setShowsAll] = useState(false);
  const content = useMemo(() => {
    const json = isVerbatim ? undefined : formatJson(text);
    return json && json.length <= SHOWN_AT_FIRST ? colour(json) : (json ?? text);
  }, [text]);
  const isCut = typeof content === 'string' && content.length > SHOWN_AT_FIRST && !showsAll;
  return (
    <>
      <pre class="code">{isCut ? content.slice(0, SHOWN_AT_FIRST) : content}</pre>
      {isCut && (
        <button type="button" onClick={() => setShowsAll(true)}>
          Show all {content.length.toLocaleString()} characters
        </button>
      )}
    </>
  );
}
