// For a process that mock code ends, or keeps from ending in good order.

import { FileError } from '../files/errors';
import { runningUserCode } from './stack';

type LastAct = (cause: FileError | undefined) => void;

const acts = new Set<LastAct>();

function onExit(code: number): void {
  const frame = runningUserCode();
  lastActs.run(
    frame &&
      new FileError(
        frame.file,
        `this call of process.exit ends the whole server, with code ${code}. Throw, or reply with a fault.`,
        frame,
      ),
  );
}

/** What must still be saved or said, at once. */
export const lastActs = {
  add(act: LastAct): void {
    if (acts.size === 0) process.on('exit', onExit);
    acts.add(act);
  },
  delete(act: LastAct): void {
    acts.delete(act);
    if (acts.size === 0) process.off('exit', onExit);
  },
  run(cause?: FileError): void {
    for (const act of acts) act(cause);
  },
};
