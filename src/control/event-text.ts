/** Returns a function to feed control's event stream to, piece by piece. The dashboard uses it too. */
export function eventReader(deliver: (name: string, json: string) => void): (text: string) => void {
  let unfinished = '';
  return (text) => {
    const blocks = (unfinished + text).split('\n\n');
    unfinished = blocks.pop() as string;
    for (const block of blocks) {
      const [, name, json] = /^event: (\w+)\ndata: (.*)$/s.exec(block) ?? [];
      if (name && json) deliver(name, json);
    }
  };
}
