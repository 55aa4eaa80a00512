// Replies whose body is checked against their status.

import type { ByteStream, Bytes } from '../../core/platform';
import type { PartOf, Reply } from '../../core/rules/types';

type Digit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;
type NumberIn<Text> = Text extends `${infer Value extends number}` ? Value : never;
type StatusesFor<Code> = Code extends `${infer First}XX` ? NumberIn<`${First}${Digit}${Digit}`> : Code & number;

/** A spec seldom lists an outage, and tests need one. */
type Outage = 500 | 502 | 503 | 504;
type KnownStatus<Replies> = 'default' extends keyof Replies ? number : StatusesFor<keyof Replies> | Outage;

type BodyAt<Replies, Status extends number> = Status extends keyof Replies
  ? Replies[Status]
  : `${Status}` extends `${infer First}${string}`
    ? PartOf<Replies, `${First}XX`, PartOf<Replies, 'default', unknown>>
    : unknown;

/** The status of a reply that names none. */
export type UsualStatus<Types> = Types extends { status: infer Status extends number } ? Status : 200;

/** What is only sent may be readonly, and JSON leaves out a field that is `undefined`. */
type ToSend<Json> = Json extends readonly unknown[]
  ? number extends Json['length']
    ? readonly ToSend<Json[number]>[]
    : Readonly<Json>
  : Json extends (...parameters: never) => unknown
    ? Json
    : Json extends object
      ? Sendable<Json>
      : Json;

type Sendable<Json> = { [Key in keyof Json]: ToSend<Json[Key]> | (undefined extends Json[Key] ? undefined : never) };

export type BodyFor<Types, Status extends number> = Types extends { replies: infer Replies }
  ? ToSend<BodyAt<Replies, Status>>
  : unknown;

export type StatusFor<Types, Status extends number> = Types extends { replies: infer Replies }
  ? number extends Status
    ? Status
    : Status extends KnownStatus<Replies>
      ? Status
      : KnownStatus<Replies>
  : Status;

export interface TypedReply<Status, Json> extends Omit<Reply, 'status' | 'json'> {
  status?: Status;
  json?: Json;
}

declare const sent: unique symbol;

/** What `reply()` gives. */
export interface Sent {
  readonly [sent]: true;
}

// biome-ignore lint/suspicious/noConfusingVoidType: a function with no `return` must fit.
type NoJson = void | Sent | string | Bytes | ByteStream | Response | Blob | AsyncIterable<unknown>;

/** What logic may return, where JSON must be of this type. */
export type Answer<Json> = Json | NoJson | Promise<Json | NoJson>;
