import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { isJson, parseJson } from '../files/json';
import type { SocketScript, Step } from '../folder/socket-script';
import type { RequestView } from '../rules/types';
import type { SocketConnection } from './socket';

/** Plays a script to one client. A rule's `when` sees the handshake, with the message as its body. */
export function playScript(
  { messages, repeat, rules }: SocketScript,
  client: SocketConnection,
  handshake: RequestView,
  peers: () => SocketConnection[],
): void {
  const closed = new AbortController();
  const { signal } = closed;
  setMaxListeners(0, signal);
  const play = async (steps: Step[]): Promise<void> => {
    for (const step of steps) {
      if (step.delay) await sleep(step.delay, undefined, { signal }).catch(() => {});
      if (signal.aborted) return;
      for (const receiver of step.broadcast ? peers() : [client]) receiver.send(step);
      if (step.close) client.close(step.close);
    }
  };
  client.socket.once('close', () => closed.abort());
  client.socket.on('message', (rawBody: Buffer, isBinary) => {
    const text = isBinary ? undefined : rawBody.toString();
    const request = {
      ...handshake,
      rawBody,
      body: text === undefined ? rawBody : isJson(text) ? parseJson(text) : text,
    };
    return play(rules.find(({ matcher }) => matcher.matches(request))?.steps ?? []);
  });
  client.guard(async () => {
    do await play(messages);
    while (repeat && !signal.aborted);
  });
}
