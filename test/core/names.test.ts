import { expect, test } from 'vitest';
import { escapeName, isIgnored, parseFileName, parseVariant } from '../../src/core/routes/names';
import { Slots } from '../../src/core/routes/slots';
import { seeded } from '../support/random';

const PIECES = [
  ...'aZ1._ -@~[]%:*?"<>|\\/#\n\u0301\u200bé用😀',
  '.ts',
  '.JS',
  '.json',
  '.meta',
  '.d',
  '.tmp',
  '.1234',
  '%41',
  '[id]',
];
const WORDS = [
  'con',
  'NUL',
  'com1',
  '.well-known',
  'node_modules',
  'thumbs.db',
  '___jb_tmp___',
  '.js'.repeat(45),
  '用'.repeat(50),
];

test('any segment gets a portable name that stands for it and nothing else', () => {
  const random = seeded(1);
  for (let round = 0; round < 5000; round++) {
    const segment = random.text([...PIECES, ...WORDS], 1, 4).normalize();
    const name = escapeName(segment);
    const about = JSON.stringify({ segment, name });
    expect(name, about).not.toMatch(/[<>:"/\\|?*\p{Cc}]|[. ]$|^(con|nul|com1) *(\.|$)/iu);
    // Git on macOS composes names.
    expect(name.normalize(), about).toBe(name);
    expect(Buffer.byteLength(name), about).toBeLessThanOrEqual(140);
    expect(
      ['', '.json', '.meta.json', '.ts'].filter((end) => isIgnored(name + end)),
      about,
    ).toEqual([]);
    expect(parseFileName(name).role, about).toBe('content');
    expect(parseFileName(`${name}.json`), about).toMatchObject({ role: 'json', stem: name });
    expect(parseVariant(name), about).toEqual({ name });
    const slots = new Slots();
    slots.add(name, true);
    expect(slots.literal(segment), about).toEqual([true]);
  }
});
