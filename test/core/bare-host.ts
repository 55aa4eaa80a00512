// The least that a host needs: the core, a folder in memory, and no Node. The test bundles it for a browser.
import { decide, firstMatch, sourcesWith } from '../../src/core/decide';
import { DEFAULT_LIMITS } from '../../src/core/limits';
import { platform } from '../../src/core/platform';
import { headFromReply } from '../../src/core/reply/from-reply';
import { outgoingFromResult } from '../../src/core/reply/from-result';
import { jsonBody } from '../../src/core/reply/outgoing';
import { aliasedPlace, filling } from '../../src/core/routes/aliases';
import { Directory } from '../../src/core/routes/directory';
import { Matcher } from '../../src/core/rules/matcher';
import { textIn } from '../../src/core/rules/media-types';
import { CompiledRule, ruleSchema } from '../../src/core/rules/rule';
import { RuleSet } from '../../src/core/rules/rule-set';
import { validated } from '../../src/core/rules/validate';
import { MemoryStore } from '../../src/core/scope/memory-store';

Object.assign(platform, {
  toBytes: (text) => Uint8Array.from(atob(text), (char) => char.charCodeAt(0)),
  bytesOf: (value) => (value instanceof Uint8Array ? value : undefined),
  searchWith: (pattern, search) => search(pattern),
  withinDeadline: (_pattern, work) => work(),
  dateNow: Date.now,
  heapRoom: () => Number.POSITIVE_INFINITY,
});

function folderOf(files) {
  const list = ({ path }) => {
    const below = Object.keys(files).flatMap((file) =>
      file.startsWith(path) ? file.slice(path.length).replace(/(?<=\/).*/, '') : [],
    );
    return {
      entries: [...new Set(below)].map((name) => ({
        name: name.replace('/', ''),
        path: path + name,
        isFolder: name.endsWith('/'),
      })),
    };
  };
  const contents = ({ path }) => JSON.parse(JSON.stringify(files[path]));
  const seedOf = (path, key) => ({
    key,
    content: { value: files[path], stamp: path, hasStamp: (stamp) => stamp === path },
  });
  const seeds = [seedOf('state.json')];
  const rules = files['rules/jobs.json'].map(
    (rule) => new CompiledRule(validated(ruleSchema, rule, 'rule'), { id: 'jobs', bases: [] }),
  );
  return {
    root: new Directory('', {
      types: { mockDataFileType: 'json', mockLogicFileType: 'auto' },
      list,
      isUntouched: () => false,
    }),
    version: 0,
    aliases: {
      isUsable: true,
      value: Object.entries(files['routes.json']).map((entry) => ({ targetFor: filling(...entry) })),
    },
    rules: { value: { set: new RuleSet(rules), errors: [] } },
    meta: ({ path }) => ({
      fields: files[path],
      head: headFromReply(files[path]),
      matcher: files[path].when && new Matcher(files[path].when),
    }),
    logic: ({ path }) => new Function('module', `return ${files[path]}`)({}),
    body: (file) => jsonBody(contents(file)),
    contents,
    isUntouched: () => false,
    seeds: () => seeds,
    resourceSeed: (_variant, data, key) => seedOf(data.path, key),
    recheck: () => false,
    shown: (label) => label,
  };
}

/** With `isRemote`, every step of the store takes a turn, as one behind a network would. */
export function startBareHost(files, isRemote) {
  const folder = folderOf(files);
  const memory = new MemoryStore(() => DEFAULT_LIMITS);
  const later =
    (method) =>
    (...parameters) =>
      new Promise((resolve) => setTimeout(resolve)).then(() => method.apply(memory, parameters));
  const store = isRemote ? new Proxy(memory, { get: (_, name) => memory[name] && later(memory[name]) }) : memory;
  const runtime = {
    basePath: '',
    readBody() {},
    run: async ({ whenSilent, bases }, run) => outgoingFromResult((await run()) ?? whenSilent, folder, bases),
  };
  const callOf = async (url, { method = 'GET', headers = {}, body }) => {
    const { pathname: path, searchParams } = new URL(url, 'http://app.test');
    const rawBody = new TextEncoder().encode(JSON.stringify(body));
    const request = {
      method,
      querystring: searchParams.toString(),
      path,
      headers,
      body,
      rawBody,
      query: Object.fromEntries(searchParams),
      scenario: headers['x-mihawk-scenario'],
    };
    const place = aliasedPlace(folder.aliases.value, method, path);
    return {
      request,
      scope: await store.open('default'),
      store,
      folder,
      runtime,
      place,
      settings: { limits: DEFAULT_LIMITS },
    };
  };
  return {
    async ask(url, options = {}) {
      const { outgoing, by, error, ...rest } = await decide(await callOf(url, options), sourcesWith({}));
      if (error) throw error;
      const { head, body } = outgoing ?? { head: {}, body: {} };
      return {
        ...rest,
        status: head.status ?? 200,
        headers: { ...head.headers, 'x-mihawk-source': by?.source },
        text: textIn(body.bytes ?? ''),
      };
    },
    why: async (url) => (await firstMatch(await callOf(url, {}), sourcesWith({}))).match.why().filter(Boolean),
  };
}
