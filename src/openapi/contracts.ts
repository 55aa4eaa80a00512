import type { Config } from '../config/config';
import { ENFORCEABLE } from '../config/schema';
import type { Watcher } from '../files/watcher';
import { Contract, type Match } from './contract';

interface Reporter {
  warn(message: string): void;
  error(error: unknown, context?: string): void;
}

export interface SpecSetting {
  spec: string;
  validate: boolean;
  enforce: readonly string[];
  remoteRefs?: boolean;
}

export type CheckedMatch = Match & Pick<SpecSetting, 'validate' | 'enforce'>;

const WARNINGS_SHOWN = 20;

export function specSettings({ openapi = [], validate, enforce }: Config): SpecSetting[] {
  return [openapi].flat().map((given) => {
    const own = typeof given === 'string' ? { spec: given } : given;
    const asked = enforce ?? own.enforce;
    const parts = asked === true ? ENFORCEABLE : [asked || []].flat();
    return {
      ...own,
      spec: own.spec as string,
      enforce: parts,
      validate: parts.length > 0 || (validate ?? own.validate ?? false),
    };
  });
}

/** The config's specs, reloaded when any of their files changes. A broken one keeps its last good version. */
export class Contracts {
  private readonly loading = new Map<string, Promise<Contract>>();
  private readonly good = new Map<string, Contract>();
  private readonly warned = new Set<string>();

  constructor(
    private readonly settings: SpecSetting[],
    private readonly watcher: Watcher,
    private readonly log: Reporter,
  ) {}

  all(): Promise<Contract[]> {
    return Promise.all(this.settings.map((setting) => this.get(setting)));
  }

  async match(method: string, path: string): Promise<CheckedMatch | undefined> {
    for (const setting of this.settings) {
      const match = (await this.get(setting)).match(method, path);
      if (match) return Object.assign(match, { validate: setting.validate, enforce: setting.enforce });
    }
    return undefined;
  }

  /** The methods that the specs whose errors are enforced have for a path. */
  async methodsAt(path: string): Promise<string[]> {
    const enforced = await Promise.all(
      this.settings.filter(({ enforce }) => enforce.includes('errors')).map((each) => this.get(each)),
    );
    return ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'].filter((method) =>
      enforced.some((contract) => contract.match(method, path)),
    );
  }

  /** Schemas are compiled on first use, so a warning may come late. */
  reportWarnings({ document: { warnings } }: Contract): void {
    const fresh = warnings.splice(0);
    for (const warning of fresh.slice(0, WARNINGS_SHOWN)) this.log.warn(warning);
    if (fresh.length > WARNINGS_SHOWN)
      this.log.warn(`${fresh.length - WARNINGS_SHOWN} more. \`mihawk check\` lists them all.`);
  }

  /** For what would otherwise be said at every request. */
  warnOnce(message: string): void {
    if (this.warned.size > 1000) this.warned.clear();
    if (!this.warned.has(message)) this.log.warn(message);
    this.warned.add(message);
  }

  private get(setting: SpecSetting): Promise<Contract> {
    const loading = this.loading.get(setting.spec) ?? this.load(setting);
    this.loading.set(setting.spec, loading);
    return loading;
  }

  private async load({ spec, remoteRefs }: SpecSetting): Promise<Contract> {
    const forget = (): void => void this.loading.delete(spec);
    try {
      const contract = await Contract.load(spec, {
        remoteRefs,
        onFile: (path) => this.watcher.watchFile(path, forget),
      });
      this.good.set(spec, contract);
      this.warned.clear();
      this.reportWarnings(contract);
      return contract;
    } catch (error) {
      const good = this.good.get(spec);
      if (!good) throw error;
      this.log.error(error, '\nThe last good version keeps serving.');
      return good;
    }
  }
}
