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

/** The same few names are read again and again. */
export function remembering<Value>(compute: (name: string) => Value): (name: string) => Value {
  const known = new Map<string, Value>();
  return (name) => {
    if (name.length > 200) return compute(name);
    if (known.size > 5000) known.clear();
    if (!known.has(name)) known.set(name, compute(name));
    return known.get(name) as Value;
  };
}

/** `createdAt`, `created_at` and `CreatedAT` as `created at`. */
export const wordsOf = remembering((name: string): string =>
  name
    .replace(/([A-Z]{2,})s\b/g, (_all, letters: string) => `${letters}S`)
    .replace(/([a-z\d])([A-Z])|([A-Z])([A-Z][a-z])/g, '$1$3 $2$4')
    .replace(/[^a-z\d]+/gi, ' ')
    .trim()
    .toLowerCase(),
);

export function slugOf(text: string): string {
  return wordsOf(text).replaceAll(' ', '-');
}

export const singular = remembering((words: string): string =>
  /(ss|(?<!men|sk|cp)us|sis|axis|news|series|species|\b(ms|os|ios|dns|sms))$/.test(words)
    ? words
    : words
        .replace(/people$/, 'person')
        .replace(/children$/, 'child')
        .replace(/(?<!mov|cook)ies$/, 'y')
        .replace(/(ss|tatus|lias|x|[tn]ch|sh)es$/, '$1s')
        .replace(/s$/, ''),
);

/** The last word of a name, in the singular, without what programmers add to the names of types. */
export const kindOf = remembering((name: string): string => {
  const words = wordsOf(name).replace(
    /( (\d+|v\d+|dto|model|response|resource|object|info|details?|summary|simple|compact|full|data|list|node|read|out))+$/,
    '',
  );
  return singular(words.slice(words.lastIndexOf(' ') + 1));
});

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
