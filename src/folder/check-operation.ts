import { isResult, isScript, NO_RESULT } from '../core/graphql/result';
import type { Variant } from '../core/routes/route-table';
import { readableMeta } from '../core/routes/selection';
import { checkVariant } from './check-route';
import { type Finding, finding } from './finding';
import type { MockFolder } from './folder';

/** The folder may also hold what the app's own server imports, so a file that is no mock is only remarked on. */
export function checkOperation(folder: MockFolder, variant: Variant): Finding[] {
  const { data, logic } = variant;
  const findings = checkVariant(folder, variant).map(
    (found): Finding =>
      !data && found.problem.reason.includes('export default') ? { ...found, level: 'note' } : found,
  );
  if (findings.length > 0 || data?.role !== 'json' || logic || variant.suffix) return findings;
  const value = folder.data(data).shared();
  const isError = (readableMeta(folder, variant)?.fields.status ?? 200) >= 300;
  return isError || Array.isArray(value) || isResult(value) || isScript(value)
    ? []
    : [finding('warning', data.path, NO_RESULT)];
}
