import type { ComponentChildren, VNode } from 'preact';
import { Code } from '../widgets/code';

interface Props {
  title: string;
  headers: Record<string, unknown>;
  body: string;
  encoding?: 'base64';
  truncated?: true;
  children?: ComponentChildren;
}

function Body({ headers, body, encoding }: Props): VNode {
  const type = String(headers['content-type']);
  const [imageType] = /^image\/(png|jpeg|gif|webp|avif)/.exec(type) ?? [];
  if (!body) return <p class="muted">No body.</p>;
  if (encoding && imageType) return <img class="preview" alt="The body" src={`data:${imageType};base64,${body}`} />;
  if (encoding) return <p class="muted">{atob(body).length.toLocaleString()} bytes of binary data.</p>;
  if (type.startsWith('application/x-www-form-urlencoded'))
    return <Code text={Array.from(new URLSearchParams(body), ([name, value]) => `${name} = ${value}`).join('\n')} />;
  return <Code text={body} />;
}

/** A request or a reply. */
export function Message(props: Props): VNode {
  const lines = Object.entries(props.headers).flatMap(([name, values]) =>
    [values].flat().map((value) => [name, String(value)]),
  );
  return (
    <section class="message" aria-label={props.title}>
      <header>
        <h3>{props.title}</h3>
        {props.children}
      </header>
      {(props.body || !props.truncated) && <Body {...props} />}
      {props.truncated && <p class="muted">The journal did not keep the whole of this body.</p>}
      <details open={!props.body}>
        <summary>
          Headers <span class="count">{lines.length}</span>
        </summary>
        <dl>
          {lines.map(([name, value], index) => (
            <div key={index}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ))}
        </dl>
      </details>
    </section>
  );
}
