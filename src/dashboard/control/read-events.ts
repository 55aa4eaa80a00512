/** Reads control's event stream to its end. EventSource could send neither the token nor the scope. */
export async function readEvents(response: Response, deliver: (name: string, data: unknown) => void): Promise<void> {
  const reader = (response.body as NonNullable<Response['body']>).pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = '';
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const blocks = (unfinished + chunk.value).split('\n\n');
    unfinished = blocks.pop() as string;
    for (const block of blocks) {
      const [, name, data] = /^event: (\w+)\ndata: (.*)$/s.exec(block) ?? [];
      if (name && data) deliver(name, JSON.parse(data));
    }
  }
}
