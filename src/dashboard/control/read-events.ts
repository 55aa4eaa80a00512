import { eventReader } from '../../control/event-text';

/** Reads control's event stream to its end. EventSource could send neither the token nor the scope. */
export async function readEvents(response: Response, deliver: (name: string, data: unknown) => void): Promise<void> {
  const reader = (response.body as NonNullable<Response['body']>).pipeThrough(new TextDecoderStream()).getReader();
  const read = eventReader((name, json) => deliver(name, JSON.parse(json)));
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) read(chunk.value);
}
