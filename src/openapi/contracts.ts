import type { Config } from '../config/config';
import { ENFORCEABLE } from '../config/schema';
import type { RouteInfo } from '../folder/describe';
import type { MockFolder } from '../folder/folder';
import { seedsOf } from './collections/seeds';
import { type Asked, Contract, type Match } from './contract';
import { describeOperations } from './describe';

interface Reporter {
  warn(message: string): void;
  error(error: unknown, context?: string): void;
}

export interface SpecSetting {
  spec: string;
  validate: boolean;
  enforce: readonly string[];
  stateful: boolean;
  remoteRefs?: boolean;
}

export type CheckedMatch = Match & Pick<SpecSetting, 'validate' | 'enforce' | 'stateful'>;

const WARNINGS_SHOWN = 20;

export function specSettings({ openapi = [], validate, enforce, stateful }: Config): SpecSetting[] {
  return [openapi].flat().map((given) => {
    const own = typeof given === 'string' ? { spec: given } : given;
    const asked = enforce ?? own.enforce;
    const parts = asked === true ? ENFORCEABLE : [asked || []].flat();
    return {
      ...own,
      spec: own.spec as string,
      enforce: parts,
      stateful: stateful ?? own.stateful ?? false,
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
    private readonly folder: MockFolder,
    private readonly log: Reporter,
  ) {}

  all(): Promise<Contract[]> {
    return Promise.all(this.settings.map((setting) => this.get(setting)));
  }

  async statefulRoutes(): Promise<RouteInfo[]> {
    const contracts = await Promise.all(
      this.settings.filter(({ stateful }) => stateful).map((setting) => this.get(setting)),
    );
    return contracts.flatMap((contract) => describeOperations(contract, true));
  }

  async match(method: string, path: string, asked: Asked): Promise<CheckedMatch | undefined> {
    for (const setting of this.settings) {
      const match = (await this.get(setting)).match(method, path, asked);
      const { validate, enforce, stateful } = setting;
      if (match) return Object.assign(match, { validate, enforce, stateful });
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
        onFile: (path) => this.folder.watcher.watchFile(path, forget),
      });
      this.good.set(spec, contract);
      this.folder.offerSeeds(
        this.settings.flatMap((each) => {
          const good = each.stateful && this.good.get(each.spec);
          return good ? seedsOf(good) : [];
        }),
      );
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
