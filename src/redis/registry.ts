// What holds for all scopes together: which there are, and how many bytes they keep.

import type { Argument, Connection, Script } from './connection';

export type ScopeKind = 'default' | 'named' | 'created';
export type Holding = 'state' | 'rules' | 'journal';

const KEYS = ['named', 'created', 'totals', 'state', 'rules', 'journal'];

const COMMON = `
local call = redis.call
local kinds, totals = {named = KEYS[1], created = KEYS[2]}, KEYS[3]
local holdings = {state = KEYS[4], rules = KEYS[5], journal = KEYS[6]}
local time = call('TIME')[1] * 1000 + math.floor(call('TIME')[2] / 1000)

local function forget(id)
  for _, key in pairs(kinds) do call('ZREM', key, id) end
  for name, key in pairs(holdings) do
    local bytes = tonumber(call('ZSCORE', key, id)) or 0
    if bytes > 0 then call('HINCRBY', totals, name, -bytes) end
    call('ZREM', key, id)
  end
end

local function forgetExpired()
  for _, key in pairs(kinds) do
    for _, id in ipairs(call('ZRANGEBYSCORE', key, '-inf', time)) do forget(id) end
  end
end
`;

const script = (name: string, body: string): Script => ({ name: `mihawk_${name}`, lua: COMMON + body });

const ADMIT = script(
  'admit',
  `local id, key, most = ARGV[1], kinds[ARGV[2]], tonumber(ARGV[4])
if most >= 0 and not call('ZSCORE', key, id) then
  forgetExpired()
  if call('ZCARD', key) >= most then return 0 end
end
call('ZADD', key, time + ARGV[3], id)
return 1`,
);
const FORGET = script('forget', 'forget(ARGV[1])');
const LIST = script('list', `forgetExpired()\nreturn {call('ZRANGE', KEYS[1], 0, -1), call('ZRANGE', KEYS[2], 0, -1)}`);
const WEIGH = script(
  'weigh',
  `local id, name, bytes, most = ARGV[1], ARGV[2], tonumber(ARGV[3]), tonumber(ARGV[4])
local key = holdings[name]
if id ~= 'default' and not call('ZSCORE', KEYS[1], id) and not call('ZSCORE', KEYS[2], id) then return {} end
local function more() return bytes - (tonumber(call('ZSCORE', key, id)) or 0) end
local function isOver() return (tonumber(call('HGET', totals, name)) or 0) + more() > most end
if isOver() then forgetExpired() end
local isRefused = isOver()
if more() ~= 0 and (name == 'journal' or more() < 0 or not isRefused) then
  call('HINCRBY', totals, name, more())
  call('ZADD', key, bytes, id)
elseif name ~= 'journal' and more() <= 0 then return {} end
return isRefused and (call('ZREVRANGE', key, 0, 0, 'WITHSCORES')[1] and call('ZREVRANGE', key, 0, 0, 'WITHSCORES') or {id, '0'}) or {}`,
);

export class Registry {
  private readonly keys: string[];

  constructor(private readonly connection: Connection) {
    // No scope can have this id.
    this.keys = KEYS.map((name) => `${connection.address.prefix}{~all}:${name}`);
  }

  /** False if there are `most` of its kind already. With no `most`, it only puts off the scope's expiry. */
  async admit(id: string, kind: ScopeKind, lifeMs: number, most = -1): Promise<boolean> {
    return (await this.run(ADMIT, id, kind, lifeMs, most)) === 1;
  }

  forget(id: string): Promise<unknown> {
    return this.run(FORGET, id);
  }

  async list(): Promise<string[]> {
    return (await this.run<string[][]>(LIST)).flatMap((ids) => ids.sort());
  }

  /**
   * Notes what a scope holds. Where all together would hold more than `most`, it gives the scope that holds most, and
   * notes no growth but a journal's.
   */
  async weigh(
    id: string,
    holding: Holding,
    bytes: number,
    most: number,
  ): Promise<{ id: string; bytes: number } | undefined> {
    const [largest, held] = await this.run<string[]>(WEIGH, id, holding, bytes, most);
    return largest === undefined ? undefined : { id: largest, bytes: Number(held) };
  }

  private run<Reply>(wanted: Script, ...given: Argument[]): Promise<Reply> {
    return this.connection.run(wanted, this.keys, given);
  }
}
