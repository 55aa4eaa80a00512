import type { MockContext } from './context';
import { slot } from './context';

const lent = slot<(() => void)[]>();

/** Puts properties on Node's request or response. A host that gets the request back finds its own there again. */
export function lend(ctx: MockContext, target: object, properties: object): void {
  const undo = lent.of(ctx) ?? lent.set(ctx, []);
  for (const [name, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(properties))) {
    const own = Object.getOwnPropertyDescriptor(target, name);
    undo.push(() => (own ? Object.defineProperty(target, name, own) : Reflect.deleteProperty(target, name)));
    Object.defineProperty(target, name, descriptor);
  }
}

export function giveBack(ctx: MockContext): void {
  for (const undo of lent.of(ctx)?.splice(0).reverse() ?? []) undo();
}
