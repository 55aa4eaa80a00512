import type { Command } from 'commander';
import type { Config } from '../config/config';
import { messageOf, UserError } from '../core/errors';
import { isInUse, listMocks } from '../core/graphql/endpoint';
import { isHttpUrl } from '../core/rules/url-path';
import { displayPath, FileError } from '../files/errors';
import { checkFolder } from '../folder/check';
import type { Finding } from '../folder/finding';
import type { MockFolder } from '../folder/folder';
import { hasTypes } from '../folder/typed-logic';
import { loadGraphql } from '../graphql/load';
import { requireFolder } from '../hosts/port/start';
import type { SpecReport } from '../openapi/check-folder';
import type { DriftReport } from '../upstream/drift';
import { findCredentials } from './check-credentials';
import { printDrift, printSpecReport } from './check-reports';
import { parseHeaderLines } from './headers';
import { counted, print } from './print';
import { openProject } from './project';

export async function run(command: Command): Promise<number> {
  const { folder, config } = openProject(command);
  if (!config.rules && !config.openapi && !config.har && !config.graphql) requireFolder(config.mockDir);
  const all = [
    ...[...checkFolder(folder)].flat(),
    ...(await checkHarFiles(config)),
    ...(folder.endpoints.some((endpoint) => isInUse(folder, endpoint)) ? loadGraphql().checkEndpoints(folder) : []),
    ...findCredentials(folder, config),
    ...(hasTypes(folder) ? await (await import('./types')).checkTypes(folder, config) : []),
  ];
  const spec = config.openapi ? await checkSpecs(folder, config, all) : undefined;
  const drift = await checkBackend(folder, command);
  // A broken helper is met once for every file that imports it.
  const findings = [...new Map(all.map((found) => [found.problem.message, found])).values()];
  const errors =
    findings.filter(({ level }) => level === 'error').length +
    (spec?.violations.filter(({ hasLogic }) => !hasLogic).length ?? 0) +
    (drift
      ? drift.differences.filter(({ breaking }) => breaking).length +
        drift.skipped.filter(({ failed }) => failed).length
      : 0);

  if (command.opts().json) {
    const problems = findings.map(({ level, problem }) => ({
      level,
      file: displayPath(problem.file),
      line: problem.line,
      message: problem.reason,
    }));
    console.log(JSON.stringify({ ok: errors === 0, problems, ...spec, drift }, undefined, 2));
  } else {
    for (const { level, problem } of findings) print(`${level.padEnd(7)} ${problem.message}`);
    if (spec) printSpecReport(spec);
    if (drift) printDrift(drift);
    if (findings.length > 0 || spec || drift) print('');
    print(
      `Checked ${counted([...listMocks(folder)].length, 'route')}: ${errors === 0 ? 'no errors' : counted(errors, 'error')}.`,
    );
  }
  return errors === 0 ? 0 : 1;
}

async function checkHarFiles({ har = [], limits }: Config): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const file of [har].flat()) {
    const { asHar, readDocument } = await import('../formats/har');
    try {
      asHar(readDocument(file, limits), file);
    } catch (error) {
      findings.push({
        level: 'error',
        problem: error instanceof FileError ? error : new FileError(file, messageOf(error)),
      });
    }
  }
  return findings;
}

async function checkSpecs(folder: MockFolder, config: Config, findings: Finding[]): Promise<SpecReport> {
  const [{ Contract }, { specSettings }, { checkAgainstSpecs }] = await Promise.all([
    import('../openapi/contract'),
    import('../openapi/contracts'),
    import('../openapi/check-folder'),
  ]);
  const contracts = await Promise.all(
    specSettings(config).map(({ spec, remoteRefs }) => Contract.load(spec, { remoteRefs })),
  );
  const report = checkAgainstSpecs(folder, contracts);
  for (const { document } of contracts) {
    const withoutName = (warning: string): string => warning.slice(displayPath(document.file).length + 2);
    findings.push(
      ...document.warnings.map(
        (warning): Finding => ({ level: 'warning', problem: new FileError(document.file, withoutName(warning)) }),
      ),
    );
  }
  return report;
}

async function checkBackend(folder: MockFolder, command: Command): Promise<DriftReport | undefined> {
  const { against, header, concurrency } = command.opts();
  if (against === undefined) return undefined;
  if (!isHttpUrl(against))
    throw new UserError(`--against takes a URL such as https://api.example.com, not "${against}".`);
  if (!/^[1-9]\d?$/.test(concurrency)) throw new UserError('--concurrency takes a number from 1 to 99.');
  return (await import('../upstream/drift')).checkDrift(folder, against, parseHeaderLines(header), Number(concurrency));
}
