import { setMaxListeners } from 'node:events';
import { isJson, nestsDeeperThan, parseJson } from '../core/json';
import type { SocketScript, Step } from '../core/rules/socket-script';
import type { RequestView } from '../core/rules/types';
import type { Message } from '../core/scope/connection';
import { wait } from '../node/clock';
import { fitsInHeap } from '../node/heap';
import { MESSAGE_TOO_BIG, type SocketConnection } from './socket';

/** Plays a script to one client. A rule's `when` sees the handshake, with the message as its body. */
export function playScript(
  { messages, repeat, rules }: SocketScript,
  client: SocketConnection,
  handshake: RequestView,
  broadcast: (message: Message) => void,
  jsonDepth: number,
): void {
  const closed = new AbortController();
  const { signal } = closed;
  setMaxListeners(0, signal);
  const play = async (steps: Step[]): Promise<void> => {
    for (const step of steps) {
      if (step.delay) await wait(step.delay, signal).catch(() => {});
      if (signal.aborted) return;
      if (step.broadcast) broadcast(step);
      else client.send(step);
      if (step.close) client.close(step.close);
    }
  };
  client.socket.once('close', () => closed.abort());
  client.socket.on('message', (rawBody: Buffer, isBinary) => {
    const text = isBinary ? undefined : rawBody.toString();
    const isStructured = text !== undefined && /^\s*[[{]/.test(text);
    if (isStructured && !fitsInHeap(rawBody))
      return client.close(MESSAGE_TOO_BIG, 'The JSON would not fit in memory once parsed');
    if (isStructured && nestsDeeperThan(text, jsonDepth))
      return client.close(MESSAGE_TOO_BIG, `The JSON nests deeper than ${jsonDepth}, which is limits.jsonDepth`);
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
