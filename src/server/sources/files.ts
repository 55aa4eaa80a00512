import { dirname } from 'node:path';
import { readBytes, readText } from '../../files/text';
import type { Candidate } from '../../folder/lookup';
import { type MockFile, sourceOf, type Variant } from '../../folder/route-table';
import { bestVariant, completeVariant, type FileMock, matcherOf, variantsInPlay } from '../../folder/selection';
import { isPlaceholder } from '../../folder/templates';
import { type Body, mergeHeads, NO_BODY, type Outgoing } from '../../reply/outgoing';
import { contentTypeOf, isTextType, JSON_TYPE } from '../../rules/media-types';
import type { Exchange } from '../exchange';
import { runUserCode } from './user-code';

/** `mocks/data/`, and `mocks/hosts/<host>/` before it. A placeholder answers only as the last resort. */
export function answerFromFiles(exchange: Exchange, withPlaceholders = false): boolean | Promise<boolean> {
  const { folder, request } = exchange;
  for (const candidate of exchange.candidates) {
    const { route } = candidate;
    let variant = route.plain;
    // Known before anything is read, so that a broken file is named as the source of its 500.
    exchange.source = sourceOf(variant ?? (route.variants[0] as Variant));
    if (route.variants.length > 0 || variant?.meta) {
      request.params = { ...candidate.params };
      const inPlay = variantsInPlay(folder, route, request);
      if (!exchange.hasBodyReady && inPlay.some((rival) => matcherOf(folder, rival)?.needsBody)) {
        return Promise.resolve(exchange.readBody()).then(() => answerFromFiles(exchange, withPlaceholders));
      }
      variant = bestVariant(folder, inPlay, request);
    }
    if (variant && (withPlaceholders || !isPlaceholder(folder, variant)))
      return answerFromVariant(exchange, candidate, variant);
  }
  exchange.source = undefined;
  return false;
}

export function answerFromVariant(
  exchange: Exchange,
  { route, params }: Candidate,
  variant: Variant,
): true | Promise<true> {
  exchange.source = sourceOf(variant);
  const mock = completeVariant(exchange.folder, route, variant);
  if (!mock.logic) return exchange.answerWith(exchange.source, { head: mock.head, body: bodyOf(exchange, mock.data) });
  exchange.request.params = { ...params };
  return answerFromLogic(exchange, mock, mock.logic);
}

function bodyOf({ folder }: Exchange, data: MockFile | undefined): Body {
  if (!data) return NO_BODY;
  if (data.role === 'json') return folder.data(data).body;
  return { type: contentTypeOf(data.extension || 'bin'), file: data.path };
}

async function answerFromLogic(exchange: Exchange, { data: file, head }: FileMock, logicFile: MockFile): Promise<true> {
  const { folder, request } = exchange;
  if (!exchange.hasBodyReady) await exchange.readBody();
  const logic = folder.logic(logicFile);
  const ownType = file?.role === 'content' ? contentTypeOf(file.extension || 'bin') : undefined;
  const data = !file
    ? {}
    : ownType
      ? (isTextType(ownType) ? readText : readBytes)(file.path)
      : folder.data(file).value();
  // A string result is sent as it is, so a JSON file that holds one needs its quotes back.
  const whenSilent = !ownType && typeof data === 'string' ? JSON.stringify(data) : data;
  const call = { file: logicFile.path, base: dirname(logicFile.path), whenSilent };
  const result = (await runUserCode(exchange, call, (toolkit) => logic(data, request, toolkit))) as Outgoing;
  // Text or bytes made from `page.html` are still HTML.
  const keepsType = ownType && !isWholeReply(result) && (result.body.bytes === data || !isJsonStructure(result.body));
  const body = keepsType ? { ...result.body, type: ownType } : result.body;
  return exchange.answerWith(exchange.source, { head: mergeHeads(head, result.head), body });
}

/** `reply()` and a `Response` bring headers, and with them their own type. */
function isWholeReply({ head }: Outgoing): boolean {
  return head.headers !== undefined;
}

function isJsonStructure({ type, bytes }: Body): boolean {
  return type === JSON_TYPE && /^\s*[[{]/.test(String(bytes));
}
