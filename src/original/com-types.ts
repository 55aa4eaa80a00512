// The type names that folders written for the original mihawk import.
// biome-ignore-all lint/suspicious/noExplicitAny: mock data has whatever shape the user gave it.

import type { IncomingMessage } from 'node:http';
import type { Next, Response } from 'koa';
import type { WebSocket } from 'ws';
import type { Options } from '../config/schema';
import type { MockRequest } from '../core/rules/types';
import type { MockContext } from '../pipeline/context';

export type KoaContext = MockContext;
export type KoaNext = Next;
export type KoaMiddleware = (ctx: KoaContext, next: KoaNext) => unknown;
export type KoaRequest = MockRequest;
export type KoaResponse = Response;
export type MhkCvtrExtra = MockRequest;
export type MockDataConvertor<Data = any> = (data: Data, extra: MhkCvtrExtra) => Data | Promise<Data>;

type Nullable<Shape> = { [Key in keyof Shape]?: Shape[Key] | null };

export type MihawkRC = Nullable<
  Omit<Options, 'port' | 'mockLogicFileType'> & {
    port: number | string;
    setJsonByRemote: {
      enable?: boolean;
      target?: string;
      timeout?: number;
      changeOrigin?: boolean;
      rewrite?: (path: string) => string;
      coverExistedJson?: boolean;
    };
    mockLogicFileType: Options['mockLogicFileType'] | 'javascript' | 'typescript';
  }
>;

export type WsWebSocket = WebSocket;
export interface SocketReslrFuncOptions {
  clientId?: string;
  stomp?: boolean;
}
export type SocketResolveFunc = (
  this: WsWebSocket,
  socket: WsWebSocket,
  request: IncomingMessage,
  options?: SocketReslrFuncOptions,
) => unknown;

export type JSONValue = string | number | boolean | null | JSONValue[] | JSONObject;
export interface JSONObject {
  [key: string]: JSONValue;
}
