import type { MockDraft } from '../../control/new-mock';
import type { PausedRequest } from '../../control/operations/breakpoints';
import type { RecordingInfo } from '../../control/operations/recording';
import type { ListedRule } from '../../control/operations/rules';
import type { ScenarioInfo } from '../../control/operations/scenario';
import type { RouteInfo } from '../../folder/describe';
import type { Edit } from '../../folder/editing/save-edits';
import type { SourceFile, SourceFiles } from '../../folder/editing/source-files';
import type { BriefRequest, LoggedRequest } from '../../store/logged-request';
import type { Why } from '../../store/why';

export type { BriefRequest, Edit, LoggedRequest, MockDraft, PausedRequest, RouteInfo, SourceFile, SourceFiles };

export type ExplainedRequest = LoggedRequest & { why: Why };

export interface Problem {
  level: 'error' | 'warning';
  file: string;
  line?: number;
  message: string;
  source?: string;
}

/** What the server says of a scope, each part under the path that gives it. */
export interface Snapshot {
  health: { version: string; name?: string };
  routes: RouteInfo[];
  problems: Problem[];
  rules: ListedRule[];
  scenario: ScenarioInfo;
  recording: RecordingInfo;
  overrides: { route: string; delay?: number; status?: number; fault?: string }[];
  breakpoints: { id: string; route?: string; when?: unknown }[];
  paused: PausedRequest[];
  scopes: { id: string }[];
}
