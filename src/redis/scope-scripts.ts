// What Redis does to one scope, each as one atomic step.
//
// A scope's contents are the fields of one hash. Each write raises the scope's version and notes which fields it
// changed, so that a replica fetches only what it has not seen. The journal is a stream beside that.

import type { Script } from './connection';

/** They share the scope's id as their hash tag. `seen` outlives the rest, and tells an expired scope from a new one. */
export const SCOPE_KEYS = ['head', 'fields', 'changed', 'removed', 'waiting', 'journal', 'seen'];

const COMMON = `
local head, fields, changed, removed, waiting, journal, seen = unpack(KEYS)
local epoch, known = ARGV[1], tonumber(ARGV[2])
local call = redis.call
local h = call('HMGET', head, 'epoch', 'version', 'floor', 'kind')
local version = tonumber(h[2])

local function now()
  local time = call('TIME')
  return time[1] * 1000 + math.floor(time[2] / 1000)
end

local function expireWithHead(keys)
  if h[4] == 'default' then return end
  local left = math.max(1, call('PTTL', head))
  for _, key in ipairs(keys) do call('PEXPIRE', key, left) end
end

local function news()
  if h[1] ~= epoch or known < tonumber(h[3]) or known > version then return {h[1], h[4], 1, call('HGETALL', fields), {}} end
  if known == version then return {h[1], h[4], 0, {}, {}} end
  local texts = {}
  for _, name in ipairs(call('ZRANGEBYSCORE', changed, '(' .. known, '+inf')) do
    texts[#texts + 1] = name
    texts[#texts + 1] = call('HGET', fields, name)
  end
  return {h[1], h[4], 0, texts, call('ZRANGEBYSCORE', removed, '(' .. known, '+inf')}
end

-- So many that replicas do better to fetch everything, which saves noting each.
local function writeMany(given, from)
  for first = from, #given, 2000 do
    local kept, gone = {}, {}
    for at = first, math.min(first + 1999, #given), 2 do
      if given[at + 1] == '' then gone[#gone + 1] = given[at] else
        kept[#kept + 1] = given[at]
        kept[#kept + 1] = given[at + 1]
      end
    end
    if #kept > 0 then call('HSET', fields, unpack(kept)) end
    if #gone > 0 then call('HDEL', fields, unpack(gone)) end
  end
  call('UNLINK', changed, removed)
  call('HSET', head, 'floor', version)
  expireWithHead({fields})
end

-- From that argument on come names and texts by turns. An empty text removes its field.
local function write(given, from)
  if from > #given then return end
  version = call('HINCRBY', head, 'version', 1)
  if #given - from > 10000 then return writeMany(given, from) end
  local hasRemoved = false
  for at = from, #given, 2 do
    local name, text = given[at], given[at + 1]
    if text ~= '' then
      if call('HSET', fields, name, text) == 1 then call('ZREM', removed, name) end
      call('ZADD', changed, version, name)
    elseif call('HDEL', fields, name) == 1 then
      call('ZREM', changed, name)
      call('ZADD', removed, version, name)
      hasRemoved = true
    end
  end
  -- A replica that is further behind than the removals which are kept fetches everything.
  local extra = hasRemoved and call('ZCARD', removed) - 5000 or 0
  if extra > 0 then
    call('HSET', head, 'floor', call('ZRANGE', removed, extra - 1, extra - 1, 'WITHSCORES')[2])
    call('ZREMRANGEBYRANK', removed, 0, extra - 1)
  end
  expireWithHead({fields, changed, removed})
end
`;

/** Each of these answers `{version, news, result}`, or for a scope that is not there, whether it once was. */
function ofLiveScope(name: string, body: string): Script {
  return { name: `mihawk_${name}`, lua: `${COMMON}\nif not h[1] then return call('EXISTS', seen) end\n${body}` };
}

export const SYNC = ofLiveScope('sync', 'return {version, news()}');

/** For the fields that only one replica writes. */
export const PUT = ofLiveScope('put', 'write(ARGV, 3)\nreturn {version, news()}');

/** Takes a name, a step and the most uses for each count, and gives the earlier uses, or -1 where none are left. */
export const COUNT = ofLiveScope(
  'count',
  `local counts, earlier, given = {}, {}, {}
for at = 3, #ARGV, 3 do
  local name, step, most = ARGV[at], tonumber(ARGV[at + 1]), tonumber(ARGV[at + 2])
  local count = counts[name] or tonumber(call('HGET', fields, name)) or 0
  local isSpent = step > 0 and most > 0 and count >= most
  earlier[#earlier + 1] = isSpent and -1 or count
  counts[name] = isSpent and count or math.max(0, count + step)
end
for name, count in pairs(counts) do
  given[#given + 1] = name
  given[#given + 1] = tostring(count)
end
write(given, 1)
return {version, news(), earlier}`,
);

/** Takes or renews the lease, and gives 0. Or joins the queue, and gives how long the holder may still keep it. */
export const LEASE = ofLiveScope(
  'lease',
  `local token, time = ARGV[3], now()
local lease = call('HMGET', head, 'holder', 'until')
local left = lease[1] ~= token and (tonumber(lease[2]) or 0) - time or 0
if left > 0 then
  call('ZADD', waiting, 'NX', time, token)
  expireWithHead({waiting})
  return {version, news(), left}
end
call('ZREM', waiting, token)
call('HSET', head, 'holder', token, 'until', time + ARGV[4])
return {version, news(), 0}`,
);

/** Writes, unless the lease has passed to another since. Then it may hand the lease to the first that waits and lives. */
export const COMMIT = ofLiveScope(
  'commit',
  `local token, leaseMs, steps, prefix, channel = unpack(ARGV, 3, 7)
local before = news()
if call('HGET', head, 'holder') ~= token then
  call('ZREM', waiting, token)
  return {version, before, 0}
end
local earlier = version
if steps:find('wipe') then
  call('UNLINK', fields, changed, removed)
  version = call('HINCRBY', head, 'version', 1)
  call('HSET', head, 'floor', version)
end
if steps:find('forget') then
  call('UNLINK', journal)
  call('HINCRBY', head, 'clears', 1)
  call('HDEL', head, 'requests', 'keptRequests', 'keptBytes')
end
write(ARGV, 8)
if version ~= earlier then call('PUBLISH', channel, '') end
if steps:find('release') then
  local first
  repeat first = call('ZPOPMIN', waiting)[1]
  until not first or call('PUBLISH', prefix .. first:match('^[^ ]+'), cjson.encode({turn = first})) > 0
  if first then call('HSET', head, 'holder', first, 'until', now() + leaseMs) else call('HSET', head, 'until', 0) end
end
return {version, before, 1}`,
);

/** Adds a record, if there is one, and trims the journal. Gives the id of its first request, and the bytes kept. */
export const APPEND: Script = {
  name: 'mihawk_append',
  lua: `
local head, journal, call = KEYS[1], KEYS[6], redis.call
local count, data, mostRequests, mostBytes = tonumber(ARGV[1]), ARGV[2], tonumber(ARGV[3]), tonumber(ARGV[4])
local h = call('HMGET', head, 'kind', 'record', 'lastId', 'requests', 'keptRequests', 'keptBytes')
if not h[1] then return {0, 0} end
local record, lastId, requests = tonumber(h[2]) or 0, tonumber(h[3]) or 0, tonumber(h[4]) or 0
local kept, bytes = (tonumber(h[5]) or 0) + count, (tonumber(h[6]) or 0) + #data
if data ~= '' then
  record = record + 1
  call('XADD', journal, string.format('%d-0', record), 'firstId', lastId + 1, 'count', count, 'data', data)
  call('PUBLISH', ARGV[5], '')
  if not h[6] and h[1] ~= 'default' then call('PEXPIRE', journal, math.max(1, call('PTTL', head))) end
end
-- Whole records go, with some slack, so that most writes trim nothing. A reader trims to the exact count.
if bytes > mostBytes or kept > mostRequests * 1.1 + count then
  local cut
  repeat
    local page = call('XRANGE', journal, cut and '(' .. cut or '-', '+', 'COUNT', 8)
    local isDone = #page == 0
    for _, oldest in ipairs(page) do
      local held = tonumber(oldest[2][4])
      isDone = bytes <= mostBytes and kept - held < mostRequests
      if isDone then break end
      cut, kept, bytes = oldest[1], kept - held, bytes - #oldest[2][6]
    end
  until isDone
  if cut then call('XTRIM', journal, 'MINID', (cut:gsub('-0$', '-1'))) end
end
call('HSET', head, 'record', record, 'lastId', lastId + count, 'requests', requests + count, 'keptRequests', kept, 'keptBytes', bytes)
return {lastId + 1, bytes}`,
};

/** Gives how often the journal was cleared, its requests since then, its last record, and those after this one. */
export const READ = ofLiveScope(
  'read',
  `local j = call('HMGET', head, 'clears', 'requests', 'record')
local after = (h[1] == ARGV[3] and tonumber(ARGV[4]) <= (tonumber(j[3]) or 0)) and ARGV[4] or 0
return {version, news(), {h[1], j[1] or '0', j[2] or '0', j[3] or '0', call('XRANGE', journal, after .. '-1', '+')}}`,
);

/** Gives 1 if it made the scope, and 0 if that exists. */
export const CREATE: Script = {
  name: 'mihawk_create',
  lua: `if redis.call('EXISTS', KEYS[1]) == 1 then return 0 end
redis.call('UNLINK', unpack(KEYS))
redis.call('HSET', KEYS[1], 'epoch', ARGV[1], 'kind', ARGV[2], 'version', 0, 'floor', 0)
if ARGV[2] ~= 'default' then
  redis.call('PEXPIRE', KEYS[1], ARGV[3])
  redis.call('SET', KEYS[7], 1, 'PX', ARGV[4])
end
return 1`,
};

export const PROLONG: Script = {
  name: 'mihawk_prolong',
  lua: `if redis.call('EXISTS', KEYS[1]) == 0 then return 0 end
for at = 1, 6 do redis.call('PEXPIRE', KEYS[at], ARGV[1]) end
return redis.call('PEXPIRE', KEYS[7], ARGV[2])`,
};
