import type { Config } from '../../config/config';
import { codeOf, messageOf } from '../../core/errors';
import { isFailedResult } from '../../core/graphql/result';
import type { PlacementRequest } from '../../core/routes/placement';
import type { Asked } from '../../core/rules/types';
import { splitUrl } from '../../core/rules/url-path';
import { decompress } from '../../files/compression';
import type { MockFolder } from '../../folder/folder';
import type { Traffic } from '../../formats/traffic';
import { checksum } from '../../node/checksum';
import { HarBook } from '../har/save';
import type { PathMap } from '../headers';
import type { Plan } from '../plan';
import { tooLargeToRecord } from '../plan';
import { checksumOf, whenOf } from './identity';
import { KnownValues } from './known-values';
import { recordingOf } from './recording';
import type { Saved, SaveOptions } from './save';
import { saveRecording } from './save';
import { Secrets } from './secrets';
import { StepSaver } from './steps';
import { type Exchange, Story } from './story';

export interface RecordJob {
  config: Config;
  folder: MockFolder;
  plan: Plan;
  target: PlacementRequest;
  /** With its bodies as they were on the wire. */
  traffic: Traffic;
  links?: PathMap;
  /** Where `target` is a GraphQL operation's file. */
  asked?: Asked;
  /** The same object for as long as one visit is being captured. */
  visit: object;
  time: Exchange['time'];
}

/** The backend would answer otherwise to a retry, or to someone who is signed in. */
const PASSING_FAILURES = [401, 403, 407, 408, 429];

/** Saves what passes through the proxy. A failure to save is logged, and the reply still reaches its client. */
export class Recorder {
  /** For each recording, a hash of the secrets that it was made with; '' once it has been warned of. */
  private readonly secretsOf = new Map<string, string>();

  private readonly secrets = new KnownValues(true);
  /** By scenario. */
  private readonly visits = new WeakMap<object, Map<string | undefined, { story: Story; saver: StepSaver }>>();
  private captured = 0;
  private readonly hars = new Map<string, HarBook>();

  constructor(private readonly log: { warn(message: string): void }) {}

  close(): void {
    for (const book of this.hars.values()) book.close();
    this.hars.clear();
  }

  /** Resolves to a remark for the log line. */
  async record(job: RecordJob): Promise<string> {
    const { request } = job.traffic;
    try {
      return await this.save({ ...job, traffic: await unpacked(job.traffic, job.config) });
    } catch (error) {
      const reason = codeOf(error) === 'ERR_BUFFER_TOO_LARGE' ? tooLargeToRecord(job.config) : messageOf(error);
      this.log.warn(`Not recorded: ${request.method} ${request.url.split('?')[0]}: ${reason}`);
      return 'not recorded';
    }
  }

  /** While recording, a request that differs from an earlier one only in its secrets gets that one's reply. */
  async noteReplay(label: string, request: Traffic['request'], config: Config): Promise<void> {
    if (!this.secretsOf.get(label)) return;
    const secrets = new Secrets(config.record);
    await whenOf(request, config, secrets);
    this.compareSecrets(label, secrets);
  }

  private async save({ config, folder, plan, target, traffic, links, asked, visit, time }: RecordJob): Promise<string> {
    const cap = config.limits.recordings;
    if (config.readOnly) throw new Error('this server has "readOnly" set.');
    if (cap === 0) throw new Error('recording is off, as it is under mihawk/register or with limits.recordings at 0.');
    if (this.secretsOf.size + this.captured >= cap)
      throw new Error(`${cap} requests were recorded since the start, which is limits.recordings.`);
    if (asked && traffic.response.body.includes('PersistedQueryNotFound'))
      return 'not recorded, as the backend asks for its text';
    const recording = await recordingOf(traffic, config, {
      key: plan.key,
      links,
      asked,
      host: target.host,
      earlier: this.secrets,
    });
    const options = {
      scenario: plan.recordAs,
      overwrite: overwriting(plan, asked && isFailedResult(recording.body.toString()) ? 401 : traffic.response.status),
    };
    // In this mode a good recording would have answered, so the one that is there holds a failure with status 200.
    if (asked && plan.mode === 'record' && options.overwrite) options.overwrite = 'recordings';
    const capture = plan.mode === 'capture' ? this.captureOf(visit, plan.recordAs) : undefined;
    const told = capture?.story.tell({
      method: traffic.request.method,
      host: target.host,
      kind: asked?.kind,
      recording,
      time,
    });
    // Its steps are different files, but one request.
    // A token that has been renewed is no news, but a second password is.
    if (capture && traffic.request.method !== 'GET' && traffic.request.headers.authorization === undefined)
      this.compareSecrets(
        `${traffic.request.method} ${checksumOf(recording.meta.when)} ${plan.recordAs}`,
        recording.secrets,
        traffic.request,
      );
    if (capture && !told) return 'as before';
    // The port that a client reached us on differs between runs, so only a forwarded request keeps its host.
    const request = { ...traffic.request, host: target.host, headers: { ...traffic.request.headers, host: [] } };
    const { label, outcome, removed }: Saved = config.record?.har
      ? this.bookOf(config.record.har, config).save({ ...traffic, request }, recording, options, told)
      : capture && told
        ? capture.saver.save(folder, target, recording, told, options)
        : saveRecording(folder, target, recording, options);
    if (capture) this.captured++;
    else this.compareSecrets(label, recording.secrets);
    const dropped = removed ? `; removed ${removed} later ${removed === 1 ? 'step' : 'steps'} of the last visit` : '';
    if (outcome !== 'written') return `${label} ${outcome === 'same' ? 'is unchanged' : 'is kept'}${dropped}`;
    const { names } = recording.secrets;
    return `recorded ${label}${names.size > 0 ? `; redacted ${[...names].join(', ')}` : ''}${dropped}`;
  }

  private captureOf(visit: object, scenario: string | undefined): { story: Story; saver: StepSaver } {
    const byScenario = this.visits.get(visit) ?? new Map();
    if (!byScenario.has(scenario))
      this.visits.set(visit, byScenario.set(scenario, { story: new Story(), saver: new StepSaver() }));
    return byScenario.get(scenario);
  }

  private bookOf(file: string, config: Config): HarBook {
    if (!this.hars.has(file))
      this.hars.set(file, new HarBook(file, config.limits, (message) => this.log.warn(message)));
    return this.hars.get(file) as HarBook;
  }

  private compareSecrets(label: string, secrets: Secrets, captured?: Traffic['request']): void {
    const [before, now] = [this.secretsOf.get(label), checksum(secrets.given.join('\n'), 16)];
    if (before === undefined) this.secretsOf.set(label, now);
    if (!before || before === now) return;
    this.secretsOf.set(label, '');
    const result = captured
      ? `a replay of ${captured.method} ${splitUrl(captured.url).path} gives their replies in order, whichever secret it is sent`
      : `${label} answers both`;
    this.log.warn(
      `Two requests differ only in secrets (${[...secrets.names].join(', ')}), so ${result}. ` +
        'If one was a typo, record again. Otherwise record each into a scenario with --record-as, ' +
        'or list the name in record.notSecrets, which saves its real value.',
    );
  }
}

/** A backend that is down, or a session that has expired, must not cost a good recording. */
function overwriting({ mode }: Plan, status: number): SaveOptions['overwrite'] {
  if (mode === 'capture') return 'recordings';
  if (status >= 500) return false;
  if (mode === 'refresh') return PASSING_FAILURES.includes(status) ? 'failures' : true;
  return status < 400 && 'failures';
}

async function unpacked(traffic: Traffic, { limits }: Config): Promise<Traffic> {
  const { response } = traffic;
  const { 'content-encoding': encoding, ...headers } = response.headers;
  const body = await decompress(response.body, encoding?.toString(), limits.recordingBytes);
  return { ...traffic, response: { ...response, headers, body } };
}
