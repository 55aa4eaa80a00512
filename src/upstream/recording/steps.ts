// Saves a visit's steps in the folder, in place of those that an earlier visit left.

import { isFile } from '../../code/resolve';
import { addTo } from '../../core/groups';
import type { MetaFields } from '../../core/routes/folder';
import type { PlacementRequest } from '../../core/routes/placement';
import type { Variant } from '../../core/routes/route-table';
import { readableMeta } from '../../core/routes/selection';
import { isStep, withoutStep } from '../../core/rules/steps';
import type { FileWhen } from '../../core/rules/types';
import { readBytes } from '../../files/text';
import { removeMockFile } from '../../folder/create';
import type { MockFolder } from '../../folder/folder';
import { checksum } from '../../node/checksum';
import { checksumOf } from './identity';
import type { Recording } from './recording';
import type { Saved, SaveOptions } from './save';
import { placementFor, saveRecording } from './save';
import type { Told } from './story';

export class StepSaver {
  /** By directory, then by route, scenario and request: what was there before this visit. */
  private readonly earlier = new Map<string, Map<string, Variant[]>>();
  /** Removed steps, so that one which comes again is written as it was and gives no diff. */
  private readonly removed = new Map<string, { meta: MetaFields; body: string }>();

  save(
    folder: MockFolder,
    target: PlacementRequest,
    recording: Recording,
    { number, when }: Told,
    options: SaveOptions,
  ): Saved {
    const placement = placementFor(folder, target, recording, true);
    const nameOf = (conditions: FileWhen): string => `${placement.label} ${options.scenario} ${checksumOf(conditions)}`;
    let removed = 0;
    if (number === 1 && options.overwrite && !options.dryRun)
      for (const { data, meta } of this.stepsIn(folder, placement.label).get(nameOf(when)) ?? []) {
        const fields = readableMeta(folder, { meta, suffix: '' })?.fields;
        if (!meta || !fields?.recorded) continue;
        if (data && isFile(data.path))
          this.removed.set(nameOf(fields.when as FileWhen), { meta: fields, body: checksum(readBytes(data.path), 32) });
        removed++;
        for (const file of [data, meta]) if (file) removeMockFile(folder, placement, file.name);
      }
    const { meta: old, body } = this.removed.get(nameOf(when)) ?? {};
    const timing = old &&
      body === checksum(recording.body, 32) && {
        latency: old.latency,
        interval: old.interval,
        ...(typeof old.recorded === 'object' && { recorded: old.recorded }),
      };
    const step = { ...recording, meta: { ...recording.meta, when, ...timing } };
    return { ...saveRecording(folder, target, step, { ...options, step: number, former: old }), removed };
  }

  private stepsIn(folder: MockFolder, label: string): Map<string, Variant[]> {
    let steps = this.earlier.get(label);
    if (steps) return steps;
    steps = new Map();
    for (const route of folder.root.at(label)?.table.routes ?? [])
      for (const variant of route.secondary ? [] : route.variants) {
        const { when, recorded } = readableMeta(folder, variant)?.fields ?? {};
        const name = recorded && isStep(when) && `${label} ${variant.scenario} ${checksumOf(withoutStep(when))}`;
        if (name) addTo(steps, name, variant);
      }
    this.earlier.set(label, steps);
    return steps;
  }
}
