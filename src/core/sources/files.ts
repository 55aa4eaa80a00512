import type { Call } from '../call';
import { candidatesOf } from '../call';
import type { Awaitable } from '../platform';
import { andThen } from '../platform';
import type { Outgoing } from '../reply/outgoing';
import { NO_BODY } from '../reply/outgoing';
import { rivalsOf } from '../routes/rivals';
import type { MockFile, Variant } from '../routes/route-table';
import { sourceOf } from '../routes/route-table';
import type { FileMock } from '../routes/selection';
import { bestVariant, completeVariant, isPlaceholder, matcherOf, variantsInPlay } from '../routes/selection';
import type { StoryStep } from '../rules/steps';
import type { Match } from '../source';
import { failing } from '../source';
import { answerFromLogic } from './file-logic';
import type { FoundFile } from './found-file';
import { pickedVariant } from './found-file';
import { answerFromResource, findResource } from './resources';

export interface FileChoice {
  withPlaceholders?: boolean;
  /** The suffix that a paused request was resumed with. */
  picked?: string;
}

export interface FileMatch extends Match {
  /** Absent if a file that had to be read is broken. */
  found?: FoundFile & { mock: FileMock };
  choice?: FileChoice;
}

/** `mocks/data/`, and `mocks/hosts/<host>/` before it. */
export function files(call: Call, choice: FileChoice = {}): Awaitable<FileMatch | undefined> {
  const { folder, request } = call;
  let source: string | undefined;
  const turns: StoryStep<Variant>[] = [];
  try {
    for (const candidate of candidatesOf(call)) {
      const { route } = candidate;
      let variant = pickedVariant(call, candidate, choice.picked);
      source = sourceOf(route.plain ?? (route.variants[0] as Variant));
      if (!variant && (route.variants.length > 0 || route.plain?.meta)) {
        const rivals = rivalsOf(folder, route);
        const { variants, counted } = rivals.among(request);
        const inPlay = variantsInPlay(folder, variants, request);
        const needsBody =
          rivals.needsBody ||
          inPlay.some((rival) => matcherOf(folder, rival)?.needsBody) ||
          counted.some(({ matcher }) => matcher?.needsBody);
        const reading = needsBody && call.runtime.readBody();
        if (reading)
          return reading.then(
            () => files(call, choice),
            (error) => failing(source, error),
          );
        variant = bestVariant(folder, inPlay, request);
        turns.push(...counted.filter(({ matcher }) => matcher?.matchesBody(request)));
      } else variant ??= route.plain;
      if (!variant || call.skips?.(route, variant) || (!choice.withPlaceholders && isPlaceholder(folder, variant)))
        continue;
      // A real file for a resource's route wins, but a catch-all further up does not.
      const found = findResource(call, candidate.looseness, choice.picked) ?? { candidate, variant };
      return new FoundFileMatch(call, found, turns, choice);
    }
    source = undefined;
    const resource = findResource(call, Number.POSITIVE_INFINITY, choice.picked);
    return resource && new FoundFileMatch(call, resource, turns, choice);
  } catch (error) {
    return failing(source, error);
  }
}

class FoundFileMatch implements FileMatch {
  readonly source: string;
  readonly found: FoundFile & { mock: FileMock };

  constructor(
    private readonly call: Call,
    { candidate, variant, beyondList }: FoundFile,
    private readonly turns: StoryStep<Variant>[],
    readonly choice: FileChoice,
  ) {
    const mock = completeVariant(call.folder, candidate.route, variant);
    // Logic beside a resource's list is for the list alone.
    if (beyondList && mock.resource) mock.logic = undefined;
    this.source = sourceOf(variant);
    this.found = { candidate, variant, beyondList, mock };
  }

  answer(): Awaitable<Outgoing> {
    const { store, scope, request } = this.call;
    if (this.turns.length === 0) return this.reply();
    const count = (): void => {
      // Other requests may have taken turns while this one waited for a shared store.
      const again = scope.isShared && Object.assign(request, { past: scope.past }) && files(this.call, this.choice);
      if (again instanceof FoundFileMatch) Object.assign(this, again);
      for (const step of this.turns) scope.past.countTurn(step);
    };
    return andThen(store.edit(scope, count), () => this.reply());
  }

  private reply(): Awaitable<Outgoing> {
    const { call, found } = this;
    const { data, head, logic, resource } = found.mock;
    call.runtime.noteUse?.(this.source);
    if (data && data.label !== this.source) call.runtime.noteUse?.(data.label);
    if (logic) call.runtime.noteUse?.(logic.label);
    if (!logic && !resource) return { head, body: data ? call.folder.body(data, head.type) : NO_BODY };
    call.request.params = { ...found.candidate.params };
    return resource
      ? answerFromResource(call, found, found.mock)
      : answerFromLogic(call, found.mock, logic as MockFile);
  }

  why(): ReturnType<Match['why']> {
    const { folder, place } = this.call;
    const { candidate, variant, mock } = this.found;
    const values = Object.entries(candidate.params).map(([name, value]) => `${name} = ${value}`);
    const conditions = matcherOf(folder, variant)?.reasons() ?? [];
    // Reading them shows a broken file now, as a request would.
    if (mock.data) folder.body(mock.data, mock.head.type);
    if (mock.logic) folder.logic(mock.logic);
    return [
      place && `an alias sends it to ${place}`,
      `no rule matches, and this is the most specific file${values.length > 0 ? ` (${values.join(', ')})` : ''}`,
      variant.scenario && `the scenario is "${variant.scenario}"`,
      conditions.length > 0 && `its "when" holds: ${conditions.join(', ')}`,
      mock.resource && 'it is a resource',
      mock.logic && `${mock.logic.label} runs`,
    ];
  }
}
