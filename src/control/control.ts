import { UserError } from '../core/errors';
import { isName } from '../core/graphql/outline';
import { isResult } from '../core/graphql/result';
import { isPlainObject, isRegExp, ownValue, show } from '../core/json';
import type { Reply, Rule, When } from '../core/rules/types';
import { operatorOf } from '../core/rules/values';
import { DEFAULT_SCOPE } from '../core/scope/scope';
import { EVENT_NAMES } from './events';
import { operations as api } from './operations';
import type { Transport } from './transport';
import type { Control, RuleHandle, Stub, WhenOrRoute } from './types';
import type { Expectation } from './verification';

/** The one `Control`, over either transport. Its methods need no `this`, so they may be destructured. */
export function createControl(transport: Transport): Control {
  const call: Transport['call'] = (operation, input) => transport.call(operation, input);
  const check = async (expectation: Expectation): Promise<void> => {
    const { ok, message } = await call(api.verifyRequests, expectation);
    if (!ok) throw Object.assign(new Error(message), { name: 'VerificationError' });
  };
  const handleOf = ({ id }: { id: string }): RuleHandle => ({
    id,
    calls: () => call(api.listRequests, { rule: id }),
    async verify(expected) {
      const { times, atLeast, atMost, ...when } = asOptions(expected, '{ times: 1 }');
      await check({ rule: id, times, atLeast, atMost, when: Object.keys(when).length > 0 ? when : undefined });
    },
    remove: () => call(api.removeRule, { id }),
  });
  const add = async (rules: Rule | Rule[]): Promise<RuleHandle | RuleHandle[]> => {
    const added = await call(api.addRules, rules);
    return Array.isArray(added) ? added.map(handleOf) : handleOf(added);
  };
  const stub =
    (method?: string): Stub =>
    async (target, reply, options) => {
      const when = isPlainObject(target) && !operatorOf(target) ? (target as When) : { path: target as When['path'] };
      return (await add({
        ...asOptions(options, '{ times: 1 }'),
        when: { ...when, method: method ?? when.method },
        reply,
      })) as RuleHandle;
    };
  return {
    get url() {
      return transport.url;
    },
    id: transport.scopeId,
    headers: transport.scopeId === DEFAULT_SCOPE ? {} : { 'x-mihawk-scope': transport.scopeId },

    add: add as Control['add'],
    get: stub('GET'),
    post: stub('POST'),
    put: stub('PUT'),
    patch: stub('PATCH'),
    delete: stub('DELETE'),
    all: stub(),
    graphql: async (operation, reply, options) =>
      (await add({
        ...asOptions(options, '{ times: 1 }'),
        when: whenOfOperation(operation),
        reply:
          typeof reply === 'function'
            ? reply
            : Array.isArray(reply) && reply.length > 0
              ? reply.map(asReply)
              : asReply(reply),
      })) as RuleHandle,
    rules: () => call(api.listRules, undefined),
    async remove(target) {
      const isPath = typeof target === 'string' && /[/*]/.test(target);
      if (isPath) await call(api.removeRules, whenOf(target) as { path: string });
      else await call(api.removeRule, { id: typeof target === 'string' ? target : target?.id });
    },
    routes: () => call(api.routes, undefined),

    requests: (when) => call(api.listRequests, { when: whenOf(when) }),
    verify: async (when, count) => check({ ...asOptions(count, '{ times: 1 }'), when: whenOf(when) }),
    waitFor: async (when, options) =>
      call(api.waitForRequest, { ...asOptions(options, '{ timeout: 1000 }'), when: whenOf(when) }),

    async scenario(name, options) {
      return (
        await (name === undefined
          ? call(api.getScenario, undefined)
          : call(api.setScenario, { ...asOptions(options, "{ route: 'GET /users' }"), name }))
      ).name;
    },
    state: () => call(api.getState, undefined),
    setState: async (state) => void (await call(api.setState, state)),
    settings: () => call(api.getSettings, undefined),
    setSettings: async (settings) => void (await call(api.setSettings, settings)),
    config: () => call(api.getConfig, undefined),
    clearRequests: () => call(api.clearRequests, undefined),
    async reset(...given: unknown[]) {
      // A runner that is handed this method as a hook passes its own context, or a `done` function.
      const paths = given.filter((each) => typeof each === 'string' || Array.isArray(each) || isRegExp(each));
      if (paths.length === 0) return call(api.reset, undefined);
      for (const path of paths.flat()) {
        const when = typeof path === 'string' ? whenOf(path) : { path: String(path) };
        if (!/[/*]/.test(String(when?.path)))
          throw new UserError(`reset() takes paths such as "/users/:id", but got ${show(path)}.`);
        await call(api.removeRules, when as { path: string }).catch((error) =>
          error.status === 404 ? undefined : Promise.reject(error),
        );
      }
    },
    startRecording: async (options) =>
      void (await call(api.setRecording, { ...asOptions(options, "{ as: 'name' }"), active: true })),
    stopRecording: async () => void (await call(api.setRecording, { active: false })),

    push: async (path, message) => (await call(api.push, { ...message, ...clientsOf(path) })).clients,
    disconnect: async (path, options) =>
      (await call(api.disconnect, { ...asOptions(options, '{ code: 4000 }'), ...clientsOf(path) })).clients,

    async breakpoint(when, options) {
      const { id } = await call(api.addBreakpoint, { ...asOptions(options, '{ timeout: 1000 }'), when: whenOf(when) });
      return { id, remove: () => call(api.removeBreakpoint, { id }) };
    },
    paused: () => call(api.listPaused, undefined),
    resume: (id, how) => call(api.resume, typeof how === 'string' ? { id, variant: how } : { id, reply: how }),
    async on(name, listener) {
      if (!EVENT_NAMES.includes(name))
        throw new UserError(`There is no event "${name}". Accepted: ${EVENT_NAMES.join(', ')}.`);
      return transport.listen((given, data) => given === name && void listener(data as never));
    },

    scope: async () => createControl(await transport.openScope()),
    close: () => transport.close(),
  };
}

function whenOf(given: WhenOrRoute | undefined): When | undefined {
  if (typeof given !== 'string') return given;
  if (/^[A-Z]\w*[a-z]\w*$/.test(given)) return { operation: given };
  const [, method, path] = /^(?:([A-Za-z-]+)\s+)?(.*)$/s.exec(given) as string[];
  return { method, path };
}

function whenOfOperation(given: unknown): When {
  const definitions = ownValue(given, 'definitions') as { kind: string; name?: { value: string } }[] | undefined;
  if (definitions)
    return { operation: definitions.find(({ kind }) => kind === 'OperationDefinition')?.name?.value ?? '' };
  return isPlainObject(given) && !operatorOf(given)
    ? { ...(given.operation === undefined && { variables: {} }), ...given }
    : { operation: (given ?? '') as string };
}

function asReply(given: unknown): Reply {
  if (!isResult(given)) return Array.isArray(given) ? { json: given } : (given as Reply);
  const { data, errors, extensions, ...head } = given;
  return { ...head, json: { data, errors, extensions } };
}

function clientsOf(given: unknown): Pick<When, 'path' | 'operation' | 'variables'> {
  return isPlainObject(given) && !operatorOf(given)
    ? given
    : isName(given)
      ? { operation: given }
      : { path: given as string };
}

/** Spreading a number gives nothing, so `verify(when, 5)` would pass for any count. */
function asOptions<Options extends object>(given: Options | undefined, example: string): Options {
  if (given === undefined || isPlainObject(given)) return (given ?? {}) as Options;
  throw new UserError(`The options must be an object such as ${example}, but are ${show(given)}.`);
}
