// One replica at a time changes a scope. It takes the lease, runs all the jobs that wait for it, and writes once.

import { StoreError } from '../core/errors';
import { clearTimeout, elapsed, nextTurn, setTimeout } from '../node/clock';
import { ignore } from './connection';
import { asArguments, type Changes, type Fields } from './fields';
import { channelOf, inboxOf, type Replica, randomName } from './replica';
import { COMMIT, LEASE } from './scope-scripts';

/** How long a replica that has died or stalled can hold up the others. */
const LEASE_MS = 2000;
const RENEW_MS = 400;
/** Code that waits for longer goes on without the lease, and its changes are kept only if they clash with none. */
const LONGEST_HOLD_MS = 5000;
/** After this, other replicas get their turn. */
const BATCH_MS = 20;
/** In case the message that our turn has come is lost. */
const ASK_AGAIN_MS = 250;

/** A write of more fields keeps Redis busy for long enough that the others must not take it for away. */
const LARGE_WRITE = 10_000;

export interface Pending {
  changes: Changes;
  /** `wipe` removes all other fields, and `forget` empties the journal. */
  steps: ('wipe' | 'forget')[];
}

export interface Writer {
  takePending(): Pending;
  /** Throws if all scopes together have no room for it. */
  requireRoom(): Promise<void> | undefined;
}

type Ending = { value: unknown } | { error: unknown };

interface Job {
  work(): unknown;
  /** Runs under the lease once `work` is over, however that has ended. */
  finish?(): void;
  end(ending: Ending): void;
  askedAt: number;
  owner?: object;
}

export class Lease {
  /** Whether the scope may be changed right now. */
  isInside = false;
  private readonly queue: Job[] = [];
  private working: Promise<void> | undefined;
  private current: Job | undefined;
  private token = '';
  private doubts = 0;

  constructor(
    private readonly replica: Replica,
    private readonly scopeId: string,
    private readonly fields: Fields,
    private readonly writer: Writer,
  ) {}

  get idle(): Promise<void> | undefined {
    return this.working;
  }

  /** Resolves once Redis has kept what it changed. */
  run<Result>(work: () => Result | Promise<Result>, finish?: () => void, owner?: object): Promise<Result> {
    return new Promise((resolve, reject) => {
      const end = (ending: Ending): void =>
        'error' in ending ? reject(ending.error) : resolve(ending.value as Result);
      this.enqueue({ work, finish, end, owner, askedAt: elapsed() });
    });
  }

  isHeldFor(owner: object): boolean {
    return this.current?.owner === owner;
  }

  inside<Result>(work: () => Result): Result {
    const before = this.isInside;
    this.isInside = true;
    try {
      return work();
    } finally {
      this.isInside = before;
    }
  }

  private enqueue(job: Job): void {
    this.queue.push(job);
    this.working ??= this.workOff();
  }

  private async workOff(): Promise<void> {
    while (this.queue.length > 0) {
      try {
        if (await this.take()) await this.runJobs();
      } catch (error) {
        for (const job of this.queue.splice(0)) job.end({ error });
      }
    }
    this.working = undefined;
  }

  /** False if every job has given up. */
  private async take(): Promise<boolean> {
    const { replica, fields, queue } = this;
    this.token = `${replica.id} ${randomName()}`;
    try {
      while (queue.length > 0) {
        const turn = new Promise<void>((resolve) => replica.turns.set(this.token, resolve));
        const left = await fields.call<number>(LEASE, [this.token, LEASE_MS]);
        this.doubts = fields.doubts;
        if (left === 0 && fields.isTrusted) return true;
        await within(Math.min(left, ASK_AGAIN_MS), turn);
        this.dropImpatient();
      }
      // Or the lease would be handed to nobody, and all would wait for it to run out.
      this.letGo();
      return false;
    } finally {
      replica.turns.delete(this.token);
    }
  }

  private dropImpatient(): void {
    const patience = Math.max(this.replica.limits().logicMs, LONGEST_HOLD_MS + LEASE_MS);
    while (this.queue[0] && elapsed() - this.queue[0].askedAt > patience) {
      const message = `Waited ${patience} ms for this scope's turn in the store, which slow logic that uses the state holds.`;
      this.queue.shift()?.end({ error: new StoreError(message) });
    }
  }

  private async runJobs(): Promise<void> {
    const done: [Job, Ending][] = [];
    const began = elapsed();
    do {
      const job = this.queue.shift() as Job;
      this.current = job;
      const running = endingOf(() => this.inside(job.work));
      let ending = await Promise.race([running, nextTurn()]);
      if (!ending) {
        // The earlier jobs need not wait for this one.
        if (done.length > 0) await this.commit(done.splice(0), false);
        ending = await this.holdFor(running);
      }
      this.current = undefined;
      if (!ending) {
        void running.then((late) => this.enqueue({ ...job, work: () => resultOf(late), askedAt: elapsed() }));
        break;
      }
      done.push([job, this.finished(job, ending)]);
    } while (this.queue.length > 0 && elapsed() - began < BATCH_MS);
    await this.commit(done, true);
  }

  private finished({ finish }: Job, ending: Ending): Ending {
    try {
      if (finish) this.inside(finish);
      return ending;
    } catch (error) {
      return 'error' in ending ? ending : { error };
    }
  }

  private async holdFor(running: Promise<Ending>): Promise<Ending | undefined> {
    for (let held = 0; held < LONGEST_HOLD_MS; held += RENEW_MS) {
      const ending = await within(RENEW_MS, running);
      if (ending) return ending;
      if ((await this.fields.call<number>(LEASE, [this.token, LEASE_MS]).catch(ignore)) !== 0) break;
    }
    return undefined;
  }

  private async commit(done: [Job, Ending][], releases: boolean): Promise<void> {
    const { fields } = this;
    let failure: Ending | undefined;
    let hasChanges = true;
    try {
      const pending = this.writer.takePending();
      hasChanges = pending.changes.size > 0 || pending.steps.length > 0;
      if (pending.changes.size > LARGE_WRITE) await this.warnOf(pending.changes.size);
      if (hasChanges) await this.writer.requireRoom();
      if (this.doubts !== fields.doubts || !(await this.send(pending, releases))) throw lateWrite();
    } catch (error) {
      if (hasChanges) {
        failure = { error };
        fields.spoil();
      }
      if (releases) this.letGo();
    }
    for (const [job, ending] of done) job.end(failure ?? ending);
  }

  private warnOf(largeWrite: number): Promise<unknown> {
    const { replica } = this;
    return replica.connection.send((client) => client.publish(inboxOf(replica, 'all'), JSON.stringify({ largeWrite })));
  }

  private letGo(): void {
    this.send({ changes: new Map(), steps: [] }, true).catch(ignore);
  }

  private send({ changes, steps }: Pending, releases: boolean): Promise<number> {
    const { replica, fields } = this;
    const how = [this.token, LEASE_MS, `${steps} ${releases ? 'release' : ''}`, inboxOf(replica, '')];
    const given = [...how, channelOf(replica, this.scopeId, 'fields')].concat(asArguments(changes));
    return fields.call<number>(
      COMMIT,
      given,
      (isKept) => isKept && fields.noteWritten(changes, steps.includes('wipe')),
    );
  }
}

export function lateWrite(): StoreError {
  return new StoreError(
    'This request took so long that another has used the state in the store meanwhile, so its changes were not kept.',
  );
}

async function endingOf(work: () => unknown): Promise<Ending> {
  try {
    return { value: await work() };
  } catch (error) {
    return { error };
  }
}

function resultOf(ending: Ending): unknown {
  if ('error' in ending) throw ending.error;
  return ending.value;
}

/** Undefined if the time is up first. */
export function within<Value>(milliseconds: number, awaited: Promise<Value>): Promise<Value | undefined> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => resolve(undefined), milliseconds);
    void awaited.then((value) => {
      clearTimeout(timer);
      resolve(value);
    });
  });
}
