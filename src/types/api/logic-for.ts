// biome-ignore-all lint/suspicious/noExplicitAny: data that nothing describes has whatever shape the user gave it.

import type { PartOf, Toolkit, TypedRequest } from '../../core/rules/types';
import type { SocketHandler, SocketToolkit } from '../../streams/types';
import type { FolderTypes, GeneratedFolder, RouteTypes, StateOf, TypesOf } from './folder';
import type { Answer, BodyFor, Sent, StatusFor, TypedReply, UsualStatus } from './replies';

export interface TypedToolkit<State, Types> extends Omit<Toolkit, 'state' | 'reply'> {
  /** The scope's state in the active scenario. Change it as you like. */
  readonly state: State;
  /** Wraps a reply, so that it is not taken for JSON data. */
  reply<Status extends number = UsualStatus<Types>>(
    reply: TypedReply<StatusFor<Types, Status>, BodyFor<Types, Status>>,
  ): Sent;
}

interface TypedSocketToolkit<State, Data> extends Omit<SocketToolkit, 'state' | 'data'> {
  data: Data;
  readonly state: State;
}

type HttpLogic<State, Types> = (
  data: PartOf<Types, 'data', any>,
  req: TypedRequest<Types>,
  toolkit: TypedToolkit<State, Types>,
) => Answer<BodyFor<Types, UsualStatus<Types>>>;

type SocketLogic<State, Types> = (
  socket: Parameters<SocketHandler>[0],
  req: TypedRequest<Types>,
  toolkit: TypedSocketToolkit<State, PartOf<Types, 'data', any>>,
) => unknown;

type LogicWith<Folder extends FolderTypes, Route, Types> = Route extends `WS ${string}`
  ? SocketLogic<StateOf<Folder, Types>, Types>
  : HttpLogic<StateOf<Folder, Types>, Types>;

/**
 * The logic of one route, with the types that `mihawk types` has found. `Own` replaces any of them.
 * @example LogicFor<'POST /cart', { body: Item; state: { cart: Item[] } }>
 */
export type LogicFor<
  Route extends keyof Folder['routes'],
  Own extends RouteTypes = Record<never, never>,
  Folder extends FolderTypes = GeneratedFolder,
> = LogicWith<Folder, Route, TypesOf<Folder, Route, Own>>;
