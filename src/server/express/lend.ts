import type { LayerContext } from '../exchange';

/** Under a real Express these hide its own, which it gets back if the request is passed on. */
export function lend({ exchange }: LayerContext, target: object, properties: object): void {
  for (const [name, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(properties))) {
    const own = Object.getOwnPropertyDescriptor(target, name);
    exchange.hosted?.undo.push(() =>
      own ? Object.defineProperty(target, name, own) : Reflect.deleteProperty(target, name),
    );
    Object.defineProperty(target, name, descriptor);
  }
}
