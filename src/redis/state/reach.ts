// Whether a function can get at the state, which it can only through the toolkit among its arguments.
// Code that cannot needs no lease, and so runs on all replicas at once. Where the text leaves any doubt, it can.

const known = new WeakMap<object, boolean>();

const NAME = String.raw`[\w$]+`;
/** Only lists of plain names and flat patterns are read. A default value or a comment is a doubt. */
const PARAMETER = String.raw`(?:${NAME}|\{[\w$\s,:]*\})`;
const HEAD = new RegExp(
  String.raw`^(?:async\s*)?(?:function\b[\s*]*)?(?:${NAME}\s*)?\(\s*((?:${PARAMETER}\s*,?\s*)*)\)\s*(?:=>|\{)|^(?:async\s+)?${NAME}\s*=>`,
);

export function mayUseState(code: (...parameters: never[]) => unknown, toolkitAt: number): boolean {
  if (!known.has(code)) known.set(code, reaches(Function.prototype.toString.call(code), toolkitAt));
  return known.get(code) as boolean;
}

function reaches(text: string, toolkitAt: number): boolean {
  // The pattern backtracks, so it gets no more than a head can need.
  const end = text.search(/\)\s*(=>|\{)|=>/);
  const [head, list = ''] = (/[=/.[]/.test(text.slice(0, end)) ? null : HEAD.exec(text)) ?? [];
  if (head === undefined || /\barguments\b|\beval\b|\[native code\]/.test(text)) return true;
  const toolkit = list.match(new RegExp(PARAMETER, 'g'))?.[toolkitAt];
  if (toolkit === undefined) return false;
  if (toolkit.startsWith('{')) return /\bstate\b/.test(toolkit);
  const otherUse = String.raw`(?<![\w$])${toolkit.replaceAll('$', '\\$')}(?![\w$])(?!\.(reply|upstream|total|data|broadcast)\b)`;
  return new RegExp(otherUse).test(text.slice(head.length));
}
