import { dirname } from 'node:path';
import { readBytes, readText } from '../../files/text';
import type { MockFile } from '../../folder/route-table';
import type { FileMock } from '../../folder/selection';
import { type Body, mergeHeads, type Outgoing } from '../../reply/outgoing';
import { contentTypeOf, EVENT_STREAM_TYPE, isTextType, JSON_TYPE } from '../../rules/media-types';
import type { Exchange } from '../exchange';
import { runUserCode } from './user-code';

/** Runs a logic file over its data file, or over `given` where a resource has produced the data. */
export async function answerFromLogic(
  exchange: Exchange,
  mock: FileMock,
  logicFile: MockFile,
  given?: unknown,
): Promise<true> {
  const { folder, request } = exchange;
  if (!exchange.hasBodyReady) await exchange.readBody();
  const logic = folder.logic(logicFile);
  const ownType = mock.data?.role === 'content' ? contentTypeOf(mock.data.extension || 'bin') : undefined;
  const data = given ?? dataOf(exchange, mock.data, ownType);
  // A string result is sent as it is, so a JSON file that holds one needs its quotes back.
  const whenSilent = !ownType && typeof data === 'string' ? JSON.stringify(data) : data;
  const call = { file: logicFile.path, bases: [dirname(logicFile.path), folder.root.path], whenSilent };
  const result = (await runUserCode(exchange, call, (toolkit) => logic(data, request, toolkit))) as Outgoing;
  if (ownType === EVENT_STREAM_TYPE && result.body.bytes !== undefined && !isWholeReply(result)) {
    result.body = { type: ownType, events: { text: result.body.bytes.toString() } };
  }
  // Text or bytes made from `page.html` are still HTML.
  const keepsType = ownType && !isWholeReply(result) && (result.body.bytes === data || !isJsonStructure(result.body));
  const body = keepsType ? { ...result.body, type: ownType } : result.body;
  return exchange.answerWith(exchange.source, { head: mergeHeads(mock.head, result.head), body });
}

function dataOf({ folder }: Exchange, file: MockFile | undefined, contentType: string | undefined): unknown {
  if (!file) return {};
  if (!contentType) return folder.data(file).value();
  return isTextType(contentType) ? readText(file.path) : readBytes(file.path);
}

/** `reply()` and a `Response` bring headers, and with them their own type. */
function isWholeReply({ head }: Outgoing): boolean {
  return head.headers !== undefined;
}

function isJsonStructure({ type, bytes }: Body): boolean {
  return type === JSON_TYPE && /^\s*[[{]/.test(String(bytes));
}
