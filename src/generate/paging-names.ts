// What APIs call the parts of paging, in their replies and in their parameters.
import { remembering, wordsOf } from './field';

const table = <Name extends string>(patterns: Record<Name, string>): [Name, RegExp][] =>
  Object.entries<string>(patterns).map(([name, pattern]) => [name as Name, new RegExp(`^(${pattern})$`)]);

const THINGS = '(count|items?|results?|records?|elements|size|entries|rows|hits|docs|matches|objects)';
const POINTER = '( page)?( (link|url|uri|href|token|cursor|marker|key|offset|number))?';
const SIZE = 'limit|(items |results )?per page|page ?(size|limit|len)|max (results|items|records|page size)|size';

const IN_REPLIES = table({
  pages: 'total pages|page count|pages|num pages|number of pages|nb pages|pages total',
  total: `total( ${THINGS})?( count)?|${THINGS} total|(item|record|result|row)s? count|num (found|results|items)|nb hits|result size estimate`,
  count: 'count|number of elements|returned',
  page: '(current )?page( (number|num|no|index))?|number',
  size: SIZE,
  offset: 'offset|skip|start( (at|index))?',
  hasNext: '(has|is) (more|next|truncated)( (page|pages|results|items))?|more( (results|items))?|truncated',
  isLast: 'is last( page)?',
  hasPrevious: 'has prev(ious)?( page)?',
  isEmpty: 'empty',
  firstId: 'first id',
  lastId: 'last id',
  next: `next${POINTER}|(end |after |pagination )?cursor|after|continuation( token)?|marker`,
  previous: `prev(ious)?${POINTER}|(start|before) cursor|before`,
  first: `(is )?first${POINTER}`,
  last: `last${POINTER}`,
  self: 'self|url|uri|href',
});

const IN_PARAMETERS = table({
  size: `${SIZE}|page (size|limit)|count|top|take|first|rows|max`,
  page: 'page( ?(number|num|no|index))?',
  offset: '(page )?offset|skip|start( (at|index))?|from',
  after:
    '(page |next |start |pagination )?(cursor|token|marker)|(page |starting |start )?after( id)?|next( page( token)?)?|continuation( token)?|skip ?token|since id|since|from id',
  before: '(page |ending )?before( id)?',
});

export type ReplyRole = (typeof IN_REPLIES)[number][0];
export type ParameterRole = (typeof IN_PARAMETERS)[number][0];

const replyRoleOf = remembering((words) => IN_REPLIES.find(([, pattern]) => pattern.test(words))?.[0]);

/** `links.next.href` is told by its `next`. */
export function roleOf(path: string[]): ReplyRole | undefined {
  const [name = '', parent] = path
    .map((step) => wordsOf(step).replace(/^(x|odata|hydra|pagination) (?=\w)/, ''))
    .reverse();
  const own = replyRoleOf(name);
  const inherited =
    parent && /^(href|url|uri|link|path|offset|after|cursor|token)$/.test(name) ? roleOf([parent]) : undefined;
  return inherited && /^(next|previous|first|last|self)$/.test(inherited) ? inherited : own;
}

export function parameterRoleOf(name: string): ParameterRole | undefined {
  const words = wordsOf(name);
  return IN_PARAMETERS.find(([, pattern]) => pattern.test(words))?.[0];
}
