// Values that look real, chosen by a property's name. `nth` makes the items of a list differ.
import type { Node } from './document';

type Pick = (nth: number) => string | number;

const among =
  (...values: (string | number)[]): Pick =>
  (nth) =>
    values[nth % values.length] as string | number;
const day = (nth: number): string => `2025-03-${String(10 + (nth % 18))}`;

const BY_FORMAT: Record<string, Pick> = {
  email: among('alex@example.com', 'sam@example.com', 'kim@example.com'),
  'date-time': (nth) => `${day(nth)}T09:30:00Z`,
  date: day,
  time: among('09:30:00Z', '14:00:00Z'),
  duration: among('P3D', 'PT45M'),
  uuid: (nth) => `3fa85f64-5717-4562-b3fc-${(0x2c963f66afa6 + nth).toString(16)}`,
  uri: (nth) => `https://example.com/items/${nth + 1}`,
  url: (nth) => `https://example.com/items/${nth + 1}`,
  byte: among('aGVsbG8='),
  int64: (nth) => String(nth + 1),
};

const TEXT: [RegExp, Pick][] = [
  [/email/, BY_FORMAT.email as Pick],
  [/uuid|guid/, BY_FORMAT.uuid as Pick],
  [/(avatar|image|photo|picture|thumbnail|logo)s?( urls?)?$/, (nth) => `https://example.com/images/${nth + 1}.png`],
  [/\b(urls?|uri|href|link|website|homepage|location)$/, BY_FORMAT.uri as Pick],
  [/\b(at|time|timestamp|created|updated|modified)$/, BY_FORMAT['date-time'] as Pick],
  [/date$|birthday/, day],
  [/\b(id|ids|key|code|sku|reference)$/, (nth) => String(1001 + nth)],
  [/first name|given name/, among('Alex', 'Sam', 'Kim')],
  [/last name|surname|family name/, among('Morgan', 'Rivera', 'Chen')],
  [/user ?name|login|handle/, among('alex', 'sam', 'kim')],
  [/(full|display|user|customer|author|owner) name|author|owner/, among('Alex Morgan', 'Sam Rivera', 'Kim Chen')],
  [/name$/, among('Aurora', 'Basil', 'Clover')],
  [/phone|mobile/, (nth) => `+1-202-555-01${10 + (nth % 90)}`],
  [/street|address/, among('12 Harbour Road', '48 Mill Lane')],
  [/city/, among('Lisbon', 'Osaka', 'Toronto')],
  [/country/, among('PT', 'JP', 'CA')],
  [/zip|postal/, among('10115', '94103')],
  [/currency/, among('EUR', 'USD')],
  [/language|locale/, among('en', 'pt')],
  [/colou?r/, among('green', 'blue')],
  [/status|state/, among('active', 'pending')],
  [/title|subject|label/, among('Getting started', 'Release notes')],
  [
    /description|summary|comment|message|text|body|note|detail/,
    among('A short description.', 'Another short description.'),
  ],
  [/version/, among('1.0.0', '1.1.0')],
];

const NUMBER: [RegExp, Pick][] = [
  [/price|amount|cost|balance/, among(19.99, 42.5)],
  [/\bage$/, among(34, 27)],
  [/year/, among(2025, 2024)],
  [/\blat(itude)?$/, among(38.72, 34.69)],
  [/\b(lng|lon|longitude)$/, among(-9.14, 135.5)],
  [/limit|size|per page/, among(20)],
  [/count|total|quantity/, among(2, 3)],
];

/** `createdAt` and `created_at` as `created at`. */
function wordsOf(name: string): string {
  return name
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .replace(/[^a-z\d]+/gi, ' ')
    .trim()
    .toLowerCase();
}

export function believableText({ format }: Node, name: string, nth: number): string {
  const words = wordsOf(name);
  const pick =
    (Object.hasOwn(BY_FORMAT, format) ? BY_FORMAT[format] : undefined) ??
    TEXT.find(([pattern]) => pattern.test(words))?.[1];
  return String(pick ? pick(nth) : `${words || 'text'} ${nth + 1}`);
}

export function believableNumber(name: string, nth: number): number {
  const words = wordsOf(name);
  return (NUMBER.find(([pattern]) => pattern.test(words))?.[1](nth) as number | undefined) ?? nth + 1;
}
