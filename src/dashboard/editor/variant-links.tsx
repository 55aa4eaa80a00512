import type { VNode } from 'preact';
import type { RouteInfo } from '../control/types';
import { linkToFiles } from '../shell/address';

const MOST_LINKS = 8;

/** Goes from one variant's files to another's. */
export function VariantLinks({ info, current }: { info: RouteInfo; current: string | undefined }): VNode | null {
  const { variants = [] } = info;
  if (variants.length === 0) return null;
  const hasPlain = !variants.some(({ source }) => source === info.source);
  const all = [...(hasPlain ? [{ name: '', source: info.source }] : []), ...variants];
  if (all.length > MOST_LINKS)
    return (
      <select
        aria-label="Files of"
        value={all.find(({ name }) => name === current)?.source}
        onChange={(event) => location.assign(linkToFiles(event.currentTarget.value))}
      >
        {all.map(({ name, source }) => (
          <option key={source} value={source}>
            {name || 'Plain'}
          </option>
        ))}
      </select>
    );
  return (
    <fieldset class="segments" aria-label="Files of">
      {all.map(({ name, source }) => (
        <a key={source} href={linkToFiles(source)} aria-current={name === current}>
          {name || 'Plain'}
        </a>
      ))}
    </fieldset>
  );
}
