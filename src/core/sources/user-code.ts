import type { Call, UserCode } from '../call';
import type { JsonObject } from '../json';
import type { Awaitable } from '../platform';
import { wrapReply } from '../reply/from-result';
import type { Outgoing } from '../reply/outgoing';
import type { Reply, Toolkit } from '../rules/types';
import { sizeOf } from '../scope/size';
import type { State } from '../scope/state';
import type { Loan, UserFunction } from '../scope/store';

export class StateLoan implements Loan {
  isUsed = false;
  #settle: (() => void) | undefined;
  readonly #call: Call;

  constructor(call: Call) {
    this.#call = call;
  }

  take(incoming: unknown = this.#call.request.body): JsonObject {
    const { scope, folder, request } = this.#call;
    // A shared store lends in its own way.
    const state = scope.stateIn(request.scenario, folder.seeds(request.scenario)) as State;
    this.isUsed = true;
    this.#settle ??= state.lend(sizeOf(incoming));
    return state.value;
  }

  end(): void {
    const settle = this.#settle;
    this.#settle = undefined;
    if (settle) this.#call.scope.onChange?.();
    settle?.();
  }
}

class RequestToolkit implements Toolkit {
  hasMadeReply = false;
  readonly reply = (given: Reply): object => {
    this.hasMadeReply = true;
    return wrapReply(given);
  };
  // V8 takes a function that is assigned to a property for long-lived, and this one would keep its request with it.
  readonly upstream: Toolkit['upstream'] = () => this.#call.runtime.upstream(this.#call);
  readonly #call: Call;
  readonly #lend: () => JsonObject;

  constructor(call: Call, lend: () => JsonObject) {
    this.#call = call;
    this.#lend = lend;
  }

  // A getter, so that code which needs no state reads no seed.
  get state(): Toolkit['state'] {
    return this.#lend();
  }
}

export function loanFor(call: Call, code: UserFunction | undefined): Loan {
  return (code && call.store.shared?.lend(call.scope, call, code)) ?? new StateLoan(call);
}

/** Runs logic or a handler. */
export function runCode(
  call: Call,
  code: UserCode & UserFunction,
  run: (toolkit: Toolkit) => unknown,
): Awaitable<Outgoing | undefined> {
  const loan = loanFor(call, code);
  let isOver = false;
  const toolkit = new RequestToolkit(call, () => {
    const state = loan.take();
    // A generator or a timer may ask long after its request.
    if (isOver) loan.end();
    return state;
  });
  const checked = (result: unknown): unknown => {
    if (result === undefined && toolkit.hasMadeReply)
      throw new Error('reply() sends nothing by itself. Write: return reply({…})');
    return result;
  };
  const invoke = (): unknown => {
    const result = run(toolkit) as PromiseLike<unknown> | undefined;
    return typeof result?.then === 'function' ? result.then(checked) : checked(result);
  };
  const end = (): void => {
    isOver = true;
    loan.end();
  };
  const work = (): Awaitable<Outgoing | undefined> => {
    let result: Awaitable<Outgoing | undefined>;
    try {
      result = call.runtime.run(code, invoke);
      return result instanceof Promise ? result.finally(end) : result;
    } finally {
      if (!(result instanceof Promise)) end();
    }
  };
  return loan.around ? loan.around(work) : work();
}
