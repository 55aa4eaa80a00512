import type { Config } from '../../config/config';
import { codeOf, messageOf } from '../../core/errors';
import type { PlacementRequest } from '../../core/routes/placement';
import { decompress } from '../../files/compression';
import type { MockFolder } from '../../folder/folder';
import type { Traffic } from '../../formats/traffic';
import { checksum } from '../../node/checksum';
import { saveToHar } from '../har/save';
import type { Plan } from '../plan';
import { isRemoteJson, tooLargeToRecord } from '../plan';
import { whenOf } from './identity';
import { recordingOf } from './recording';
import { saveRecording } from './save';
import { Secrets } from './secrets';

export interface RecordJob {
  config: Config;
  folder: MockFolder;
  plan: Plan;
  target: PlacementRequest;
  /** With its bodies as they were on the wire. */
  traffic: Traffic;
}

/** Saves what passes through the proxy. A failure to save is logged, and the reply still reaches its client. */
export class Recorder {
  /** For each recording, a hash of the secrets that it was made with; '' once it has been warned of. */
  private readonly secretsOf = new Map<string, string>();

  constructor(private readonly log: { warn(message: string): void }) {}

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

  private async save({ config, folder, plan, target, traffic }: RecordJob): Promise<string> {
    const cap = config.limits.recordings;
    if (cap === 0) throw new Error('recording is off, as it is under mihawk/register or with limits.recordings at 0.');
    if (this.secretsOf.size >= cap)
      throw new Error(`${cap} requests were recorded since the start, which is limits.recordings.`);
    const recording = await recordingOf(traffic, config, plan.key, isRemoteJson(plan));
    // A backend that is down must not cost a good recording.
    const overwrite = plan.mode === 'refresh' && traffic.response.status < 500;
    const options = { scenario: plan.recordAs, overwrite };
    // The port that a client reached us on differs between runs, so only a forwarded request keeps its host.
    const request = { ...traffic.request, host: target.host, headers: { ...traffic.request.headers, host: [] } };
    const { label, outcome } = config.record?.har
      ? saveToHar(config.record.har, config, { ...traffic, request }, recording, options)
      : saveRecording(folder, target, recording, options);
    this.compareSecrets(label, recording.secrets);
    if (outcome !== 'written') return `${label} ${outcome === 'same' ? 'is unchanged' : 'is kept'}`;
    const { names } = recording.secrets;
    return `recorded ${label}${names.size > 0 ? `; redacted ${[...names].join(', ')}` : ''}`;
  }

  private compareSecrets(label: string, secrets: Secrets): void {
    const [before, now] = [this.secretsOf.get(label), checksum(secrets.given.join('\n'), 16)];
    if (before === undefined) this.secretsOf.set(label, now);
    if (!before || before === now) return;
    this.secretsOf.set(label, '');
    this.log.warn(
      `Two requests differ only in secrets (${[...secrets.names].join(', ')}), so ${label} answers both. ` +
        'Record each into a scenario with --record-as, or list the name in record.notSecrets.',
    );
  }
}

async function unpacked(traffic: Traffic, { limits }: Config): Promise<Traffic> {
  const { response } = traffic;
  const { 'content-encoding': encoding, ...headers } = response.headers;
  const body = await decompress(response.body, encoding?.toString(), limits.recordingBytes);
  return { ...traffic, response: { ...response, headers, body } };
}
