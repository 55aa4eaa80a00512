// Under load, most of the collector's work is to move what the journal keeps, and the heap grows with what it has
// dropped. So in a long journal a finished entry is copied, where possible into a dropped one, and itself dies young.

import { type Journal, JournalEntry } from '../core/scope/journal';

/** A longer reply is rare enough to be kept as it is. */
const PACKED_CHARACTERS = 16 * 1024;
const UNPACKED_ENTRIES = 200;
const MOST_SPARE = 1024;

class Packed extends JournalEntry {
  /** The journal's count of reads when it was filled. After another, somebody may be holding it. */
  reads = 0;
  room: Buffer | undefined = undefined;
}

type Writable<Entry> = { -readonly [Key in keyof Entry]: Entry[Key] };

interface Packer {
  spare: Packed[];
  /** What it has in common with the next entry is shared. */
  last: JournalEntry | undefined;
  lastReply: string;
}

const packers = new WeakMap<Journal, Packer>();

/** `entry` must never change again. */
export function pack(journal: Journal, entry: JournalEntry): void {
  if ((journal.dropped === 0 && journal.size < UNPACKED_ENTRIES) || entry.weight < 0) return;
  const at = journal.slots.lastIndexOf(entry);
  const packer = packers.get(journal) ?? startPacking(journal);
  let copy: Writable<Packed> | undefined = packer.spare.pop();
  if (copy?.reads !== journal.reads) copy = new Packed('', '', false, '', entry.headers, entry.rawHeaders);
  const last = packer.last ?? entry;
  copy.reads = journal.reads;
  copy.id = entry.id;
  copy.time = entry.time;
  copy.method = entry.method;
  copy.url = last.url === entry.url ? last.url : entry.url;
  copy.isSecure = entry.isSecure;
  copy.httpVersion = last.httpVersion === entry.httpVersion ? last.httpVersion : entry.httpVersion;
  copy.headers = sameOr(last.headers, entry.headers);
  copy.rawHeaders = isSameList(last.rawHeaders, entry.rawHeaders) ? last.rawHeaders : entry.rawHeaders;
  copy.scenario = entry.scenario;
  copy.body = entry.body;
  copy.trailers = entry.trailers;
  copy.source = entry.source;
  copy.ruleId = entry.ruleId;
  copy.status = entry.status;
  copy.replyHeaders = sameOr(last.replyHeaders, entry.replyHeaders);
  copy.replyBody = typeof entry.replyBody === 'string' ? replyIn(packer, copy, entry.replyBody) : entry.replyBody;
  copy.replyIsWhole = entry.replyIsWhole;
  copy.duration = entry.duration;
  copy.error = entry.error;
  copy.note = entry.note;
  copy.forwardHost = entry.forwardHost;
  copy.violations = entry.violations;
  copy.reasons = entry.reasons;
  copy.operation = entry.operation;
  copy.isAnnounced = entry.isAnnounced;
  copy.weight = entry.weight;
  entry.weight = -1;
  journal.slots[at] = copy;
  packer.last = copy;
}

function startPacking(journal: Journal): Packer {
  const packer: Packer = { spare: [], last: undefined, lastReply: '' };
  journal.onDrop = (entry) => {
    if (entry instanceof Packed && entry.reads === journal.reads && packer.spare.length < MOST_SPARE)
      packer.spare.push(entry);
  };
  packers.set(journal, packer);
  return packer;
}

/** An app that polls gets the same reply again and again. */
function replyIn(packer: Packer, copy: Writable<Packed>, text: string): Buffer | string {
  if (text.length > PACKED_CHARACTERS || text.length === 0) return text;
  if (text === packer.lastReply) return packer.lastReply;
  packer.lastReply = text;
  return inRoomOf(copy, text);
}

/** The text as bytes, in the buffer that the entry had for its last reply if that is about the right size. */
function inRoomOf(copy: Writable<Packed>, text: string): Buffer {
  const length = Buffer.byteLength(text);
  if (!copy.room || copy.room.length < length || copy.room.length > length * 2 + 64)
    copy.room = Buffer.allocUnsafeSlow(length + (length >> 3));
  copy.room.write(text);
  const { replyBody: before } = copy;
  const isSameView = typeof before === 'object' && before.length === length && before.buffer === copy.room.buffer;
  return isSameView ? before : copy.room.subarray(0, length);
}

function sameOr<Fields extends Record<string, unknown> | undefined>(known: Fields, given: Fields): Fields {
  if (known === given || !known || !given) return given;
  let count = 0;
  for (const name in given) {
    if (known[name] !== given[name]) return given;
    count++;
  }
  for (const _name in known) count--;
  return count === 0 ? known : given;
}

function isSameList(known: string[], given: string[]): boolean {
  if (known.length !== given.length) return false;
  for (let at = 0; at < given.length; at++) if (known[at] !== given[at]) return false;
  return true;
}
