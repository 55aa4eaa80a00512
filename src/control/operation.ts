import type * as z from 'zod/mini';
import type { Config } from '../config/config';
import { UserError } from '../core/errors';
import { ownValue } from '../core/json';
import type { Awaitable } from '../core/platform';
import { validated } from '../core/rules/validate';
import type { Scope } from '../core/scope/scope';
import type { Store } from '../core/scope/store';
import type { RouteInfo } from '../folder/describe';
import type { MockFolder } from '../folder/folder';
import type { Usage } from '../store/usage';

/** What control needs of a running server. */
export interface Backend {
  readonly config: Config;
  readonly folder: MockFolder;
  readonly store: Store;
  readonly usage: Usage;
  /** The operations of the stateful specs. Once they are known, the state has those specs' collections. */
  statefulRoutes(): Promise<RouteInfo[]> | undefined;
  /** What a spec would answer for one of its operations, such as `GET /pets/{id}`. */
  bodyInSpec(route: string): Promise<Buffer | string | undefined>;
}

export interface Caller {
  backend: Backend;
  scope: Scope;
  /** Input from the network: its files are confined, and its patterns run against a deadline. */
  isRemote: boolean;
  /** Calls back if the caller stops waiting. Returns a function that cancels this. */
  onLeave?(callback: () => void): () => void;
}

/** One thing that control can do. The library, the HTTP routes, their client and their OpenAPI all come from these. */
export interface Operation<Input = never, Output = unknown> {
  method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  /** Under `/__mihawk/api/`. An `:id` is the input's `id`. */
  path: string;
  summary: string;
  /** The JSON body, or for GET and DELETE the query. */
  input?: z.ZodMiniType;
  output?: z.ZodMiniType;
  /** The default is 200, or 204 with no output. */
  status?: number;
  /** A POST that only asks. */
  isQuestion?: boolean;
  run(caller: Caller, input: Input): Output | Promise<Output>;
}

export function operation<Input = undefined, Output = void>(
  definition: Operation<Input, Output>,
): Operation<Input, Output> {
  return definition;
}

const NARROWING = ['path', 'paths', 'route', 'when', 'key'];

export async function perform<Input, Output>(
  definition: Operation<Input, Output>,
  caller: Caller,
  input: unknown,
): Promise<Output> {
  const { method, path, isQuestion } = definition;
  const valid = definition.input ? validated(definition.input, input, `input for ${path.split('/')[0]}`) : input;
  // Ignoring it would clear everything where the caller meant a part.
  const narrowing =
    !definition.input && method !== 'GET' && NARROWING.find((key) => ownValue(input, key) !== undefined);
  if (narrowing)
    throw new UserError(
      `${method} ${path} takes no "${narrowing}", and applies to the whole scope. To remove the rules of one path, use DELETE rules?path=….`,
    );
  caller.backend.folder.watcher.sync();
  const run = (): Awaitable<Output> => definition.run(caller, valid as Input);
  const { scope, backend } = caller;
  const { shared } = backend.store;
  const isEdit = method !== 'GET' && !isQuestion;
  if (shared) await shared.refresh(scope);
  const output = await (isEdit ? backend.store.edit(scope, run) : run());
  if (isEdit) scope.emit({ type: 'change', operation: `${method} ${path}` });
  if (shared) await shared.settle(scope);
  return output;
}
