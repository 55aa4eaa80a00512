import { syncBuiltinESMExports } from 'node:module';
import { carried } from './answer';
import type { Catcher } from './catcher';
import { catchers } from './catcher';
import { closeConnections } from './connections';
import { patchFetch } from './fetch';
import { patchHttp } from './http';
import { patchRelativeUrls } from './page';
import { patchUndici } from './undici';

let undo: (() => void)[] = [];

/** Returns the function that stops it. Catchers share one set of patches, so they may stop in any order. */
export function startCatching(catcher: Catcher): () => void {
  if (catchers.size === 0) {
    undo = [patchHttp(), patchUndici(), patchFetch(), patchRelativeUrls()];
    // Otherwise `import { request } from 'node:http'` would keep what it had.
    syncBuiltinESMExports();
  }
  catchers.set(catcher, new Set());
  return () => {
    for (const call of catchers.get(catcher) ?? [])
      if (catcher.abandons) call.abandon();
      else
        call.fail(carried(new Error(`The interception was restored mid-call: mihawk had yet to finish ${call.name}.`)));
    if (!catchers.delete(catcher) || catchers.size > 0) return;
    for (const unpatch of undo.splice(0)) unpatch();
    closeConnections();
    syncBuiltinESMExports();
  };
}
