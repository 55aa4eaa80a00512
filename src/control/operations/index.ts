import * as breakpoints from './breakpoints';
import * as files from './files';
import * as folder from './folder';
import * as journal from './journal';
import * as recording from './recording';
import * as rules from './rules';
import * as scenario from './scenario';
import * as server from './server';
import * as settings from './settings';
import * as streams from './streams';

const { describePause: _, ...breakpointOperations } = breakpoints;

export const operations = {
  ...server,
  ...rules,
  ...journal,
  ...scenario,
  ...settings,
  ...streams,
  ...folder,
  ...files,
  ...recording,
  ...breakpointOperations,
};
