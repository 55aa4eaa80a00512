import type { Changes, Part } from '../fields';
import { randomName } from '../replica';

/** A name that changes with each reset, by which code left over from before knows that its state is gone. */
export class Generation implements Part {
  readonly letters = 'g';
  name: string | undefined;
  private isUnwritten = false;

  renew(): void {
    [this.name, this.isUnwritten] = [randomName(), true];
  }

  collect(changes: Changes): void {
    if (this.isUnwritten) changes.set('g', this.name);
    this.isUnwritten = false;
  }

  apply(changes: Changes): void {
    this.name = changes.get('g');
  }

  forget(): void {
    [this.name, this.isUnwritten] = [undefined, false];
  }
}
