import type { VNode } from 'preact';
import type { Problem } from '../control/types';

export function ProblemNote({ problem: { level, file, line, message } }: { problem: Problem }): VNode {
  return (
    <div class="callout problem" data-tone={level === 'error' ? 'bad' : 'warn'}>
      <strong>
        {level === 'error' ? 'Error' : 'Warning'} in <code>{line ? `${file}:${line}` : file}</code>
      </strong>
      <pre>{message}</pre>
    </div>
  );
}
