// What Control can do in a page.

import { operation } from '../../../control/operation';
import { addBreakpoint, listPaused, removeBreakpoint, resume } from '../../../control/operations/breakpoints';
import { clearRequests, listRequests, verifyRequests, waitForRequest } from '../../../control/operations/journal';
import { addRules, listRules, removeRule, removeRules } from '../../../control/operations/rules';
import { getScenario, getState, reset, setScenario, setState } from '../../../control/operations/scenario';
import { getSettings, setSettings } from '../../../control/operations/settings';
import { disconnect, push } from '../../../control/operations/streams';
import { UserError } from '../../../core/errors';
import type { BundledFolder } from '../folder';

const asking = (run: Parameters<typeof operation<never, unknown>>[0]['run']) =>
  operation({ method: 'GET', path: '', summary: '', run });

export const operations = {
  ...{ addRules, listRules, removeRule, removeRules, clearRequests, listRequests, verifyRequests, waitForRequest },
  ...{ getScenario, setScenario, getState, setState, reset, getSettings, setSettings, push, disconnect },
  ...{ addBreakpoint, listPaused, removeBreakpoint, resume },
  routes: asking(({ backend }) => (backend.folder as unknown as BundledFolder).manifest.routes),
  getConfig: asking(({ backend }) => backend.config),
  setRecording: asking(() => {
    throw new UserError('A browser has no proxy to record from.', 409);
  }),
};
