import { blame } from '../../code/stack';
import { UserError } from '../../files/errors';
import { outgoingFromResult, wrapReply } from '../../reply/from-result';
import type { Outgoing } from '../../reply/outgoing';
import type { Reply, Toolkit } from '../../rules/types';
import { statusOnContext } from '../context-reply';
import type { Exchange } from '../exchange';
import { isHttpError } from '../layers/errors';
import { TimeLimit } from '../time-limit';

interface UserCall {
  /** Blamed for an error whose stack names no user file. */
  file: string | undefined;
  /** Where a relative `file` in a reply starts. */
  bases: string[];
  /** Sent when the code returns nothing. */
  whenSilent?: unknown;
}

class RequestToolkit implements Toolkit {
  hasMadeReply = false;
  readonly reply = (given: Reply): object => {
    this.hasMadeReply = true;
    return wrapReply(given);
  };
  readonly upstream = async (): Promise<Response> =>
    (await import('./upstream-response')).upstreamResponse(this.#exchange);
  readonly #exchange: Exchange;

  constructor(exchange: Exchange) {
    this.#exchange = exchange;
  }

  // A getter, so that code which needs no state reads no seed.
  get state(): Toolkit['state'] {
    return this.#exchange.lendState();
  }
}

/** Runs logic or a handler, and turns what it returns, or has set on `req.ctx`, into a reply. */
export async function runUserCode(
  exchange: Exchange,
  { file, bases, whenSilent }: UserCall,
  run: (toolkit: Toolkit) => unknown,
): Promise<Outgoing | undefined> {
  const { ctx } = exchange;
  const bodyBefore = ctx.response.body;
  const statusBefore = statusOnContext(ctx);
  try {
    if (file) exchange.folder.code.enter(file, ctx.res);
    const toolkit = new RequestToolkit(exchange);
    let result = run(toolkit);
    if (typeof (result as Promise<unknown>)?.then === 'function')
      result = await new TimeLimit(exchange.config.limits.logicMs, ctx.res).wait(result as Promise<unknown>, file);
    exchange.settleState();
    if (result === undefined && toolkit.hasMadeReply)
      throw new Error('reply() sends nothing by itself. Write: return reply({…})');
    if (result === undefined) result = ctx.response.body === bodyBefore ? whenSilent : ctx.response.body;
    if (result === undefined) return undefined;
    const outgoing = outgoingFromResult(result, bases);
    if (outgoing.body.events) Object.assign(outgoing.body.events, { file });
    const status = statusOnContext(ctx);
    if (status === statusBefore || outgoing.head.status !== undefined) return outgoing;
    return { head: { ...outgoing.head, status }, body: outgoing.body };
  } catch (error) {
    throw isHttpError(error) || (error instanceof UserError && error.status !== 400) || !file
      ? error
      : blame(error, file);
  }
}
