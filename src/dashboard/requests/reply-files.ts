// The reply that a request got, as the files of a variant.

import type { Edit, LoggedRequest, SourceFiles } from '../control/types';
import { isJsonFile } from '../editor/drafts';
import { variantStem } from '../editor/variant-files';
import { formatJson } from '../widgets/format-json';

type Reply = NonNullable<LoggedRequest['reply']>;

/** The server writes these anew for each reply. A `Link` holds the address that it had then. */
const OF_THE_MOMENT =
  /^(?:access-control-.*|x-mihawk-.*|content-(?:length|encoding)|transfer-encoding|connection|keep-alive|date|vary|etag|last-modified|accept-ranges|link)$/i;
const USUAL_TYPE = 'application/json; charset=utf-8';

/** Why the reply cannot be a variant of these files, if it cannot. */
export function obstacleTo({ method, path }: LoggedRequest, reply: Reply, opened: SourceFiles): string | undefined {
  const depthOf = (text: string): number => text.replace(/\/$/, '').split('/').length;
  if (opened.resource && (method !== 'GET' || depthOf(path) !== depthOf(opened.route ?? '')))
    return 'These files belong to the whole list. Make the variant from a GET of the list.';
  if (reply.truncated) return 'The journal did not keep the whole of this body.';
  if (reply.encoding || (holdsJson(opened) && reply.body && formatJson(reply.body) === undefined))
    return 'This body is not of the kind that the data file of this route holds.';
  return undefined;
}

/** In a scenario, a resource's list becomes the seed, whose meta would apply to the other methods too. */
export function replyFiles(reply: Reply, opened: SourceFiles, suffix: string, when: object | undefined): Edit[] {
  const stem = variantStem(opened, suffix);
  const isSeed = opened.resource && suffix.startsWith('@');
  const headers = Object.entries(reply.headers).filter(
    ([name, value]) => !OF_THE_MOMENT.test(name) && !(name === 'content-type' && value === USUAL_TYPE),
  );
  // The reply is what the logic has made already.
  const hasLogic = reply.status < 400 && opened.files.some(({ role }) => role === 'code');
  const meta = {
    when,
    status: reply.status,
    headers: headers.length > 0 ? Object.fromEntries(headers) : undefined,
    logic: hasLogic ? false : undefined,
  };
  const created = (file: string, text: string): Edit => ({ file, text, version: null });
  return [
    ...(isSeed ? [] : [created(`${stem}.meta.json`, `${JSON.stringify(meta, null, 2)}\n`)]),
    holdsJson(opened)
      ? created(`${stem}.json`, reply.body && `${formatJson(reply.body)}\n`)
      : created(stem, reply.body),
  ];
}

function holdsJson({ files }: SourceFiles): boolean {
  return files.every(({ role, file }) => role !== 'data' || isJsonFile(file));
}
