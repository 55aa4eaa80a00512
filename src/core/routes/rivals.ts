// A route may have thousands of recordings. This finds the few that are worth asking about a request.

import { addTo } from '../groups';
import type { StoryStep } from '../rules/steps';
import { isStep, reached, stepOf, withoutStep } from '../rules/steps';
import type { RequestView } from '../rules/types';
import { FEW, WhenIndex } from '../rules/when-index';
import { keyOfWhen } from '../rules/when-key';
import type { Folder, Meta } from './folder';
import { perVersion } from './folder';
import { variantsOf } from './listing';
import type { Route, Variant } from './route-table';
import { fileOf } from './route-table';
import { readableMeta } from './selection';

export interface Rivals {
  /** `among` is complete only once the body has been read. */
  needsBody: boolean;
  /** With each story's current step alone, and the steps whose turns the request counts for. */
  among(request: RequestView): { variants: Variant[]; counted: StoryStep<Variant>[] };
}

const known = perVersion(() => new WeakMap<Route, Rivals>());

export function rivalsOf(folder: Folder, route: Route): Rivals {
  const byRoute = known(folder);
  if (!byRoute.has(route)) byRoute.set(route, arrange(folder, route));
  return byRoute.get(route) as Rivals;
}

function arrange(folder: Folder, route: Route): Rivals {
  const all = variantsOf(route);
  const metaOf = (variant: Variant): Meta | undefined => readableMeta(folder, variant);
  if (all.length <= FEW && !all.some((variant) => isStep(metaOf(variant)?.fields.when)))
    return { needsBody: false, among: () => ({ variants: all, counted: [] }) };
  const stories = new Map<string | Variant, StoryStep<Variant>[]>();
  for (const variant of all) {
    const { fields, matcher } = metaOf(variant) ?? {};
    const name = `${fileOf(all[0] as Variant).label.replace(/[^/]*$/, '')}${route.name} ${variant.scenario} ${keyOfWhen(withoutStep(fields?.when))}`;
    // One that cannot answer must not stand in for another.
    const isApart = matcher
      ? fields?.recorded && !variant.data && !variant.logic
      : variant.case !== undefined || (variant.meta && !fields);
    const step = stepOf(variant, matcher, name);
    addTo(stories, isApart ? variant : name, step);
  }
  const index = new WhenIndex([...stories.values()], ([first]) => first?.matcher?.when, stories.size > FEW);
  const hasSteps = new Set([...stories.values()].filter((steps) => steps.some(({ matcher }) => isStep(matcher?.when))));
  return {
    needsBody: index.needsBody,
    among(request) {
      const [variants, counted]: [Variant[], StoryStep<Variant>[]] = [[], []];
      for (const steps of index.candidates(request)) {
        const { scenario } = (steps[0] as StoryStep<Variant>).item;
        if (scenario !== undefined && scenario !== request.scenario) continue;
        const now = hasSteps.has(steps) ? reached(steps, request.past) : undefined;
        variants.push(...(now ? (now.step ? [now.step] : []) : steps).map(({ item }) => item));
        if (now?.counted?.matcher?.matchesHead(request)) counted.push(now.counted);
      }
      return { variants, counted };
    },
  };
}
