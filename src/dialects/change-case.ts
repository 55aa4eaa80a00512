import { type Caller, perform } from '../control/operation';
import { setScenario } from '../control/operations/scenario';
import { StoreError, UserError } from '../core/errors';
import { jsonOutgoing, type Outgoing } from '../core/reply/outgoing';
import { FileError } from '../files/errors';

/** mock-case-server's switch, which also starts the scenario's state afresh. Its clients read `code`, not the status. */
export async function changeCase(caller: Caller, name: unknown): Promise<Outgoing> {
  if (typeof name !== 'string' || name === '')
    return jsonOutgoing(200, { code: 404, msg: 'Name one scenario, as in /changeCase?caseId=empty.' });
  try {
    await perform(setScenario, caller, { name });
  } catch (error) {
    if (!(error instanceof UserError) || error instanceof FileError || error instanceof StoreError) throw error;
    return jsonOutgoing(200, { code: 404, msg: error.message });
  }
  await caller.backend.store.edit(caller.scope, () => caller.scope.restartState(name));
  return jsonOutgoing(200, { code: 0, msg: `The scenario is now "${name}".` });
}
