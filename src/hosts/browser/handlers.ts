/** Dispatches an event to its listeners, and to its `on…` property as a browser's own objects do. */
export function fire(target: EventTarget, event: Event): void {
  const handler = Reflect.get(target, `on${event.type}`);
  const listener = (given: Event): unknown => handler?.call(target, given);
  target.addEventListener(event.type, listener);
  target.dispatchEvent(event);
  target.removeEventListener(event.type, listener);
}
