// Text that looks real, chosen by a field's format, its name, its owner and its description.

import { type Field, hashOf, kindOf, nthOf, remembering, scrambled, singular, slugOf, wordsOf } from './field';
import { isIdName, kindOfId, uuidOf } from './ids';
import { believableFlag } from './numbers';
import { isTimeName, timeLike, timeOf } from './times';
import * as known from './vocabulary';

type Make = (field: Field) => string;

const from =
  (values: string[] | string): Make =>
  ({ nth }) =>
    nthOf(typeof values === 'string' ? values.split(', ') : values, nth);

const code =
  (length: number, alphabet?: string): Make =>
  ({ name, nth }) =>
    scrambled(`${name} ${nth}`, length, alphabet);

const firstName = from(known.FIRST_NAMES);
const lastName = from(known.LAST_NAMES);
const person: Make = (field) => `${firstName(field)} ${lastName(field)}`;
const login: Make = (field) => person(field).replace(' ', '').toLowerCase();
const email: Make = (field) => `${person(field).replace(' ', '.').toLowerCase()}@example.com`;
const id: Make = ({ nth }) => String(1001 + nth);
const dateTime: Make = (field) => timeLike('2000-01-01T', timeOf(field)) as string;
const day: Make = (field) => dateTime(field).slice(0, 10);
const host: Make = (field) => `${from('app, api, shop, docs, status')(field)}.example.com`;
const ip: Make = ({ nth }) => `192.0.2.${10 + (nth % 240)}`;
const sentence = from(known.SENTENCES);
const reference = code(8, 'ABCDEFGHJKLMNPQRSTUVWXYZ23456789');
const secret = code(32);
const path: Make = (field) =>
  `/${(kindOf(field.owner) || 'item').replace(/(?<![aeiou])y$/, 'ie').replace(/(s|x|ch)$/, '$1e')}s/${id(field)}`;
const image: Make = (field) => `https://example.com/images/${field.nth + 1}.png`;
const IMAGE = /\b(avatar|image|img|photo|picture|thumbnail|logo|icon|cover|banner|poster)( \w+)?$/;
const url: Make = (field) =>
  IMAGE.test(singular(wordsOf(field.name))) || IMAGE.test(kindOf(field.owner))
    ? image(field)
    : `https://example.com${path(field)}`;

const PERSON =
  /^(user|customer|person|author|owner|member|employee|contact|profile|student|teacher|patient|doctor|guest|assignee|creator|sender|recipient|reviewer|actor|admin|agent|buyer|seller|client|driver|manager|player|friend|follower|viewer|me|artist|holder|cardholder|committer|participant|attendee|subscriber|by|full|display|legal|real|shipping|billing)$/;
const NAMES: [RegExp, Make][] = [
  [PERSON, person],
  [
    /^(company|organi[sz]ation|org|business|vendor|supplier|merchant|brand|store|shop|account|tenant|bank|publisher|provider|partner|workspace|manufacturer|issuer|carrier|employer)$/,
    from(known.COMPANIES),
  ],
  [/^(product|item|sku|variant|good|listing|offer)$/, from(known.PRODUCTS)],
  [/^(project|board|campaign|app|application|portfolio|milestone)$/, from(known.PROJECTS)],
  [
    /^(repo|repository|package|service|cluster|bucket|database|branch|queue|job|workflow)$/,
    (field) => slugOf(from(known.PROJECTS)(field)),
  ],
  [/^(category|tag|label|topic|team|group|department|channel|folder|genre|section|collection)$/, from(known.TOPICS)],
  [/^(task|todo|issue|post|article|ticket|event|book|course|page|note|story)$/, from(known.TITLES)],
  [/^(file|attachment|document|upload|asset)$/, from(known.FILES)],
  [/^(city|location|place|venue|office)$/, from(known.PLACES.city)],
  [/^country$/, from(known.PLACES.country)],
  [/^(plan|tier)$/, from('Starter, Team, Business, Enterprise, Free')],
  [/^role$/, from('Admin, Editor, Viewer, Member, Guest')],
  [/^(host|domain|server)$/, host],
];
const namerOf = (kind: string): Make | undefined => NAMES.find(([pattern]) => pattern.test(kind))?.[1];
/** `companyName` names a company, and `name` its owner. */
const name: Make = (field) => {
  const own = kindOf(wordsOf(field.name).replace(/ ?(names?|slug)$/, ''));
  const byOwner = namerOf(kindOf(field.owner));
  return ((/^(full|display)$/.test(own) ? byOwner : undefined) ?? namerOf(own) ?? byOwner ?? from(known.THINGS))(field);
};

const BY_FORMAT = new Map<string | undefined, Make>(
  Object.entries({
    email,
    'date-time': dateTime,
    date: day,
    time: (field) => dateTime(field).slice(11),
    duration: from('PT45M, P3D, PT2H'),
    uuid: uuidOf,
    uri: url,
    url,
    'uri-reference': url,
    'uri-template': url,
    hostname: host,
    ipv4: ip,
    ipv6: ({ nth }) => `2001:db8::${(nth + 1).toString(16)}`,
    byte: from('aGVsbG8='),
    int64: ({ nth }) => String(nth + 1),
    uint64: ({ nth }) => String(nth + 1),
    decimal: from('19.99, 42.50, 7.25, 120.00, 64.90'),
  } satisfies Record<string, Make>),
);

/** These tell one thing from the next, so an example of one cannot serve for the others. */
const DISTINCTIVE: [RegExp, Make][] = [
  [/\be ?mail( address)?$/, email],
  [/\b(first|given) ?name$|^first$/, firstName],
  [/\b(last|family|sur) ?name$|^last$/, lastName],
  [/\b(user ?name|login|nick ?name|screen name)$/, login],
  [
    /\bhandle$/,
    (field) => (PERSON.test(kindOf(field.owner)) ? login(field) : slugOf(name({ ...field, name: 'name' }))),
  ],
  [/\bfile ?name$/, from(known.FILES)],
  [/\bslug$/, (field) => slugOf(name(field))],
  [/\bhost ?name$/, host],
  [/^name with owner$/, (field) => `${login(field)}/${name({ ...field, name: 'name' })}`],
  [/\bname$/, name],
  [/\b(job title|occupation|profession)$/, from(known.JOBS)],
  [
    /\b(title|subject|headline|heading|caption)$/,
    (field) => from(/^product$/.test(kindOf(field.owner)) ? known.PRODUCTS : known.TITLES)(field),
  ],
  [/\b(description|desc|summary|comment|text|body|note|content|bio|about|excerpt|memo|remark|overview)$/, sentence],
  [
    /\b(phone|mobile|telephone|tel|fax)( number)?$/,
    ({ nth }) => `+1202555${String(100 + (nth % 100)).padStart(4, '0')}`,
  ],
];

const GENERAL: [RegExp, Make][] = [
  [IMAGE, image],
  [
    /\b(url|uri|href|link|website|homepage|endpoint|callback|self|next|prev|previous|redirect|origin|permalink|blog|pdf|hook)$/,
    url,
  ],
  [/\b(time ?zone|tz)\b/, from(known.PLACES.timezone)],
  [/\b(ip|ipv4)( address)?$/, ip],
  [/\b(street|address|line ?1|address ?1)$/, from(known.PLACES.street)],
  [/\b(line ?[23]|address ?[23]|suite|apartment)$/, from('Suite 4, Second floor, Unit 12')],
  [/\b(city|town|locality|location)$/, from(known.PLACES.city)],
  [/\b(province|county|region|district)$/, from(known.PLACES.region)],
  [/\b(country|nationality|market|jurisdiction)( code| iso)?$/, from(known.PLACES.countryCode)],
  [/\b(zip|zipcode|postal|postcode)\b|\bpost code$/, from(known.PLACES.postcode)],
  [/\bcurrency\b/, from('USD')],
  [/\blocale$/, from(known.PLACES.locale)],
  [/\b(language|lang)( code)?$/, from(known.PLACES.language)],
  [/\b(lat|latitude)$/, from(known.PLACES.latitude.map(String))],
  [/\b(lng|lon|longitude)$/, from(known.PLACES.longitude.map(String))],
  [/\bcolou?r$/, from('#2f855a, #2b6cb0, #c05621, #6b46c1, #b83280')],
  [/\b(mime|content|media) ?type$/, from(known.FILE_TYPES)],
  [/\b(extension|ext)$/, (field) => from(known.FILES)(field).replace(/.*\./, '')],
  [/\bstate$/, (field) => from(/address|location/i.test(field.owner) ? known.PLACES.region : 'active, pending')(field)],
  [/\b(status|stage|phase)$/, from('active, pending, active, completed')],
  [/\b(result|outcome|conclusion)$/, from('success')],
  [/\b(version|release|revision)$/, ({ nth }) => `1.${nth}.0`],
  [/\b(price|amount|cost|balance|total|subtotal|fee|tax|rate)$/, BY_FORMAT.get('decimal') as Make],
  [/\b(count|quantity|size|limit|length|width|height|weight|score|index|position|offset|page)$/, from('12, 4, 27, 8')],
  [/\b(sha|sha1|oid|commit|hash|checksum|digest|fingerprint|signature|etag|md5|sha256)$/, code(40)],
  [/\b(token|secret|password|nonce|cursor|credential|api key|access key|private key|public key|salt)$/, secret],
  [/\blast ?4$/, code(4, '0123456789')],
  [/\b(number|no|num|pin|barcode|ean|upc|isbn|iban)$/, code(9, '123456789')],
  [/\b(code|sku|reference|ref|serial|coupon|bic|mandate)$/, reference],
  [/\b(key|alias|namespace|prefix)$/, (field) => slugOf(from(known.PROJECTS)(field))],
  [/\b(path|route|directory|dir)$/, path],
  [/\b(error|failure|warning)( message| detail| reason)?$/, from('The request could not be completed.')],
  [
    /\b(message|msg|detail|reason|explanation|instruction|answer|feedback|hint|help|html|markdown|prompt|footer|info|snippet)$/,
    sentence,
  ],
  [/\bquestion$/, from('How do I get started?, Can I change my plan later?')],
  [/\b(object|typename|resource type)$/, ({ owner }) => wordsOf(owner).replaceAll(' ', '_') || 'item'],
  [/\b(type|kind|class|mode|style|strategy|variant|model|level)$/, from(known.PLAIN_WORDS)],
  [/\b(priority|severity|risk)$/, from('medium, high, low')],
  [/\b(visibility|privacy)$/, from('public, private')],
  [/\b(permission|scope|access)$/, from('read, write, admin')],
  [/\b(action|operation|activity|event)$/, from('created, updated, deleted')],
  [/\b(gender|sex)$/, from('female, male')],
  [/\bhttp method$|^method$/, from('POST, GET')],
  [/\b(method)$/, from('automatic, manual')],
  [/\b(protocol|scheme)$/, from('https')],
  [/\b(format)$/, from('json')],
  [/\b(encoding|charset)$/, from('utf-8')],
  [/\b(environment|env)$/, from('production, staging')],
  [/\b(platform|os|device)$/, from('iOS, Android, Linux')],
  [/\b(source|medium|referrer)$/, from('web, mobile, api')],
  [/\b(user agent|browser)$/, from('Mozilla/5.0')],
  [/\b(interval|frequency|period|unit)$/, from('month, week, day')],
  [/\b(duration|timeout|ttl)$/, from('30s, 90s')],
  [/\b(direction|order|sort)$/, from('asc, desc')],
  [/\b(field|property|attribute|column|param|parameter)$/, from('email, name, status')],
  [/\b(query|keyword|term|search|filter)$/, (field) => from(known.TOPICS)(field).toLowerCase()],
  [/\bdescriptor$/, (field) => from(known.COMPANIES)(field).toUpperCase()],
  [/\b(cron|schedule)$/, from('0 9 * * 1, 30 2 * * *')],
  [/\b(regexp?|pattern)$/, from('^[a-z]+$')],
  [/\bvalue$/, from(known.THINGS)],
  [/\b(invoice|transaction|session|subscription|charge|refund|payment|card|discount)$/, id],
  [/\b(breed|species)$/, from('Beagle, Labrador, Terrier')],
  [/\barn$/, (field) => `arn:aws:service:us-east-1:123456789012:${path(field).slice(1)}`],
];

const finderIn = (table: [RegExp, Make][]): ((words: string) => Make | undefined) =>
  remembering((words) => table.find(([pattern]) => pattern.test(words))?.[1]);
const [distinctive, general] = [finderIn(DISTINCTIVE), finderIn(GENERAL)];

/** Values that a description quotes, as in "One of `open` or `closed`". */
function quotedIn(description = ''): Make | undefined {
  const [, rest = ''] =
    /\b(?:one of|either|can be|values? (?:are|is|include)|e\.g\.|for example|such as|always)([^\n]*)/i.exec(
      description,
    ) ?? [];
  const values = [...rest.matchAll(/[`"]([\w./:+-]{1,40})[`"]/g)].map((found) => found[1] as string);
  const usable = values.filter((value) => value !== 'null');
  return usable.length > 0 ? from(usable) : undefined;
}

function byDescription(description = ''): Make | undefined {
  const start = description.slice(0, 80);
  if (/\b(ISO.?8601|RFC.?3339|timestamp)\b/i.test(start)) return dateTime;
  if (/\bUR[LI]\b/.test(start)) return url;
  return /\b(S?ID|identifier)\b/.test(start) ? id : undefined;
}

function byName(field: Field): Make | undefined {
  const words = singular(wordsOf(field.name));
  // Some specs give every field the type string.
  if (/^(is|has|can|allow|enable) |\b(enabled|active|archived)$/.test(words))
    return (each) => String(believableFlag(each));
  if (isIdName(field.name)) return /\b[ug]uid$/.test(words) ? uuidOf : id;
  if (isTimeName(field.name)) return /\b(date|birthday|dob)$|birth/.test(words) ? day : dateTime;
  return (
    distinctive(words) ??
    quotedIn(field.description) ??
    general(words) ??
    byDescription(field.description) ??
    namerOf(kindOf(words))
  );
}

export function believableText(field: Field): string {
  const make = BY_FORMAT.get(field.format) ?? byName(field);
  if (make) return make(field);
  // The last word says most, but `name_kana` and `emailPrimary` are told by an earlier one.
  const words = wordsOf(field.name).split(' ');
  for (let length = words.length - 1; length > 0; length--) {
    const start = { ...field, name: words.slice(0, length).join(' '), description: undefined };
    const found = byName(start);
    if (found) return found(start);
  }
  return nthOf(known.PLAIN_WORDS, hashOf(kindOfId(field)) + field.nth);
}

export function isDistinctive(fieldName: string): boolean {
  return distinctive(singular(wordsOf(fieldName))) !== undefined;
}
