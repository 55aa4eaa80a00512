import type { Caller } from '../../control/operation';
import { UserError } from '../../core/errors';
import { replySchema } from '../../core/rules/schema';
import type { Reply, Rule } from '../../core/rules/types';
import { validated } from '../../core/rules/validate';
import type { Scope } from '../../core/scope/scope';
import { enqueue } from '../queue';
import { expandGroups } from './groups';
import { idOf, normalise, whenOf } from './request';
import type { Fixture, FixtureResponse } from './schema';
import { RULE_PREFIX, type Settings, settingsOf } from './settings';

/** Adds all or none. Each response becomes a rule, and a fixture's rules share its id. */
export function addFixtures(caller: Caller, fixtures: Fixture[]): { id: string }[] {
  const { scope, backend } = caller;
  const settings = settingsOf(scope);
  const taken = new Set(scope.rules.all().flatMap((rule) => (scope.isSpent(rule) ? [] : rule.origin.id)));
  const translated = fixtures.map((fixture) => {
    const request = normalise(fixture, settings);
    const id = idOf(request);
    const when = whenOf(request);
    const responses = fixture.responses ?? [fixture.response as FixtureResponse];
    const rules = responses.map((response, index): Rule => {
      // A response that lasted for ever by default would hide the rest of its queue.
      const byDefault = backend.config.dynamockLifetime || (index < responses.length - 1 ? 1 : 0);
      return {
        when,
        reply: replyOf(response, settings),
        times: (response.options?.lifetime ?? byDefault) || undefined,
      };
    });
    if (taken.has(RULE_PREFIX + id)) {
      const advice = `Remove it first with DELETE /___fixtures/${id}.`;
      throw new UserError(`This ${request.method} ${request.path} request has a fixture already. ${advice}`, 409);
    }
    taken.add(RULE_PREFIX + id);
    return { id, rules };
  });
  enqueue(
    caller,
    translated.flatMap(({ id, rules }) => rules.map((rule) => ({ id: RULE_PREFIX + id, rule }))),
  );
  return translated.map(({ id }) => ({ id }));
}

/** With no id, all of them. Rules that were added in other ways stay. */
export function removeFixtures({ rules }: Scope, id: string | undefined): void {
  rules.remove(({ origin }) => (id === undefined ? origin.id.startsWith(RULE_PREFIX) : origin.id === RULE_PREFIX + id));
}

function replyOf(response: FixtureResponse, settings: Settings): Reply {
  const { status = 200, body, filepath, options } = response;
  const headers = expandGroups('headers', response.headers, settings);
  const content =
    typeof body === 'string'
      ? { text: body, type: headers['content-type'] ? undefined : 'html' }
      : { json: body ?? undefined };
  const cookies = expandGroups('cookies', response.cookies, settings);
  const reply = { status, headers, cookies, ...content, file: filepath, delay: options?.delay ?? response.delay };
  return validated(replySchema, reply, 'response');
}
