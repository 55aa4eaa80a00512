/** What is known of a place that needs a value. The same field always gets the same value. */
export interface Field {
  /** The property's. */
  name: string;
  /** The kind of thing that has the property, such as `User` or `line_items`. */
  owner: string;
  /** Which of its kind that thing is. The name, email and id of one `nth` belong together. */
  nth: number;
  /** As in JSON Schema. */
  format?: string;
  description?: string;
}

/** `createdAt`, `created_at` and `CreatedAT` as `created at`. */
export function wordsOf(name: string): string {
  return name
    .replace(/([A-Z]{2,})s\b/g, (_all, letters: string) => `${letters}S`)
    .replace(/([a-z\d])([A-Z])|([A-Z])([A-Z][a-z])/g, '$1$3 $2$4')
    .replace(/[^a-z\d]+/gi, ' ')
    .trim()
    .toLowerCase();
}

export function singular(words: string): string {
  if (/(ss|us|is|news|series|ies of|ms|os|dns|sms)$/.test(words) && !/(tem|am|bum|orm|oom|o|im|um)s$/.test(words))
    return words;
  return words
    .replace(/people$/, 'person')
    .replace(/children$/, 'child')
    .replace(/(?<!mov|cook)ies$/, 'y')
    .replace(/(ss|tatus|lias|x|[tn]ch|sh)es$/, '$1s')
    .replace(/s$/, '');
}

/** The last word of a name, in the singular, without what programmers add to the names of types. */
export function kindOf(name: string): string {
  const words = wordsOf(name).replace(
    /( (\d+|v\d+|dto|model|response|resource|object|info|details?|summary|simple|compact|full|data|list|node|read|out))+$/,
    '',
  );
  return singular(words.slice(words.lastIndexOf(' ') + 1));
}

export function nthOf<Value>(values: readonly Value[], nth: number): Value {
  return values[nth % values.length] as Value;
}

/** FNV-1a, stirred, so that near texts give far numbers. */
export function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
  return (hash ^ (hash >>> 13)) >>> 0;
}

/** Characters that look random, and are the same for the same seed. */
export function scrambled(seed: string, length: number, alphabet = '0123456789abcdef'): string {
  return Array.from({ length }, (_, at) => alphabet[hashOf(`${at} ${seed}`) % alphabet.length]).join('');
}
