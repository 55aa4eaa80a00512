import { UserError } from '../core/errors';
import type { Awaitable } from '../core/platform';
import { andThen } from '../core/platform';
import type { Scope } from '../core/scope/scope';
import { type EventListener, subscribe } from './events';
import { type Backend, type Caller, type Operation, perform } from './operation';
import { asJson, snapshot } from './transfer';

/** How a `Control` reaches its scope. */
export interface Transport {
  readonly url: string;
  readonly scopeId: string;
  call<Input, Output>(operation: Operation<Input, Output>, input: Input): Promise<Output>;
  /** Resolves once events are flowing, to the function that stops them. */
  listen(listener: EventListener): Promise<() => void>;
  openScope(): Promise<Transport>;
  close(): Promise<void>;
}

/** The part of a transport that calls straight into a server in this process. */
export function inProcess(
  backend: Backend,
  scope: Scope,
  isClosed: () => boolean,
): Pick<Transport, 'scopeId' | 'call' | 'listen'> {
  const callerNow = (): Awaitable<Caller> => {
    if (isClosed()) throw new UserError(`The scope "${scope.id}" was closed.`, 410);
    return andThen(backend.store.open(scope.id), (opened) => ({ backend, scope: opened, isRemote: false }));
  };
  return {
    scopeId: scope.id,
    async call(operation, input) {
      const given = snapshot(input);
      const output = await andThen(callerNow(), (caller) => perform(operation, caller, given));
      return output === undefined ? output : asJson(output);
    },
    async listen(listener) {
      const caller = await callerNow();
      await backend.store.shared?.refresh(caller.scope);
      return subscribe(caller, (name, data) => listener(name, asJson(data)));
    },
  };
}
