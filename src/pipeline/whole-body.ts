import { codeOf, messageOf, UserError } from '../core/errors';
import type { Outgoing } from '../core/reply/outgoing';
import { decompress } from '../files/compression';
import { readBytes } from '../files/text';

/** The same reply with its body in memory and uncompressed, for code that wants to read it. */
export async function withWholeBody({ head, body }: Outgoing, limit: number): Promise<Outgoing> {
  const { 'content-encoding': encoding, ...headers } = head.headers ?? {};
  const tooLarge = new UserError(`The reply is over ${limit} bytes, which is limits.recordingBytes.`, 502);
  const chunks = body.stream ? [] : [body.file ? readBytes(body.file) : Buffer.from(body.bytes ?? '')];
  let size = 0;
  try {
    for await (const chunk of body.stream ?? []) {
      size += chunk.length;
      if (size > limit) throw tooLarge;
      chunks.push(Buffer.from(chunk));
    }
    const bytes = await decompress(Buffer.concat(chunks), encoding?.toString(), limit);
    return { head: { ...head, headers }, body: { type: body.type, bytes } };
  } catch (error) {
    if (error === tooLarge || codeOf(error) === 'ERR_BUFFER_TOO_LARGE') throw tooLarge;
    throw new UserError(`The reply cannot be read: ${messageOf(error)}.`, 502);
  }
}
