// Finds named values in text that is not JSON: XML, YAML, GraphQL, forms, multipart, and any of those within another.

import { isJson } from '../../core/json';
import { decodeLeniently } from '../../core/rules/url-path';
import { IN_JSON, IN_URL, IN_XML, respelt } from './respelling';
import { REDACTED } from './secret-names';

export interface FieldJudge {
  /**
   * The value to write for a field. `above` is the secret's name that it lies beneath. `isSeen` says that the text
   * around it is searched too, and shows all that the value holds.
   */
  field(name: string, value: string, above?: string, isSeen?: boolean): string;
  isSecret(name: string): boolean;
  isSecretNumber(name: string): boolean;
}

const NAME = String.raw`[\w.$-]{1,80}`;
const QUOTED = new RegExp(
  String.raw`(?<![\w.$-])((${NAME})(?:\\*["']|&quot;)?\s{0,20}[:=]\s{0,20})(?:("""|\\+"|&quot;)((?:(?!\3)[\s\S]){1,5000})(?=\3)|(["'])((?:\\.|(?!\5)[^\\\r\n]){1,20000})(?=\5))`,
  'g',
);
const BLOCK = new RegExp(
  String.raw`(?<![\w.$-])((${NAME})["']?\s{0,20}:\s{0,20})([{[](?:[^{}[\]]|[{[][^{}[\]]{0,5000}[}\]]){1,10000}[}\]])`,
  'g',
);
const PAIR = /((?<=^|[&?#\s"'>]|&amp;)([^\s=&?#"'<>]{1,80})=)([^&#\s"'<>\\]+)/g;
const PART = /(name="([^"\r\n]{1,80})"\r\n(?:[\w-]+: [^\r\n]*\r\n){0,3}\r\n)([\s\S]{1,20000}?)(?=\r\n--)/g;
const XML_TOKEN = /<!\[CDATA\[([\s\S]*?)\]\]>|<(\/?)(?:[\w-]{1,40}:)?([\w.-]{1,80})(?:\s[^<>]{0,2000})?\/?>|([^<]+)/g;
const YAML_FIELD = /^(\s*(?:- +)?)(["']?([\w.$-]{1,80})["']?:(?: +|$))?(.*?)(\s*)$/s;

export function inFields(given: string, judge: FieldJudge, mayBeYaml: boolean): string {
  let text = given;
  if (/<\/[\w:.-]+>/.test(text)) text = inXml(text, judge);
  if (text.includes('name="'))
    text = text.replace(PART, (_all, start, name, value) => start + judge.field(name, value));
  if (mayBeYaml) text = inYaml(text, judge);
  return inQuoted(inBlocks(text, judge), judge);
}

/** For a URL's query, or a form's `a=1&b=2`. A value may be encoded text of any kind. */
export function inPairs(text: string, judge: FieldJudge, isForm = false): string {
  return text.replace(
    isForm ? /((?<=^|&)([^=&]+)=)([^&]+)/g : PAIR,
    (_all, start, name, raw) =>
      start +
      respelt(raw, IN_URL, (value, wasEncoded) =>
        judge.field(decodeLeniently(name), value, undefined, !wasEncoded && !isForm),
      ),
  );
}

function inQuoted(text: string, judge: FieldJudge, above?: string): string {
  return text.replace(QUOTED, (_all, start, name, long, longValue, short, shortValue) => {
    const redact = (value: string, wasEncoded = false): string =>
      judge.field(name, value, above, !wasEncoded && short !== "'");
    return (
      start + (long ?? short) + (short === '"' ? respelt(shortValue, IN_JSON, redact) : redact(longValue ?? shortValue))
    );
  });
}

/** `token: { access: "…" }` and `tokens: ["…"]` */
function inBlocks(text: string, judge: FieldJudge): string {
  return text.replace(BLOCK, (_all, start, name, block: string) => {
    if (!judge.isSecret(name)) return start + inBlocks(block, judge);
    const listed = block.replace(/(?<=[[,]\s{0,20}")(?:\\.|[^"\\])+(?="\s*[,\]])/g, (value) =>
      judge.field(name, value),
    );
    return start + inQuoted(listed, judge, name);
  });
}

function inXml(text: string, judge: FieldJudge): string {
  const open: { name: string; above?: string }[] = [];
  return text.replace(XML_TOKEN, (all, data, isEnd, name, plain) => {
    const top = open.at(-1);
    if (name && isEnd) {
      const at = open.findLastIndex((each) => each.name === name);
      if (at >= 0) open.length = at;
    } else if (name && !all.endsWith('/>'))
      open.push({ name, above: top && judge.isSecret(top.name) ? top.name : top?.above });
    const value: string | undefined = data ?? plain;
    if (!top || !value?.trim()) return all;
    return all.replace(value.trim(), (found) => {
      const redact = (inner: string, wasEncoded = false): string =>
        judge.field(top.name, inner, top.above, !wasEncoded && !/^[{[]|\n/.test(inner));
      return data ? redact(found, true) : respelt(found, IN_XML, redact);
    });
  });
}

function inYaml(text: string, judge: FieldJudge): string {
  let secret: { name: string; depth: number } | undefined;
  return text.replace(/[^\n]+/g, (line) => {
    if (!line.trim() || (!secret && !line.includes(':'))) return line;
    const [, indent = '', key = '', name, value = '', end] = YAML_FIELD.exec(line) as string[];
    const depth = indent.replace('-', ' ').length;
    if (secret && depth <= secret.depth) secret = undefined;
    const above = secret?.name;
    const opensBlock = /^([|>][+-]?)?$/.test(value);
    if (name && !secret && opensBlock && judge.isSecret(name)) secret = { name, depth };
    // What is quoted after a name, or in braces, is found as in any other text.
    if (opensBlock || value === REDACTED || /^(true|false|null|~|[{[].*)$/.test(value) || !(name ?? above)) return line;
    const [, quote = '', inner = value] = /^(["'])(.*)\1$/s.exec(value) ?? [];
    if (name && !above && /^["']/.test(value)) return line;
    return indent + key + quote + judge.field((name ?? above) as string, inner, above, true) + quote + end;
  });
}

const MESSAGES = /^(field_?|validation_?)?errors?$|^(labels|translations|i18n)$/i;
const JSON_TOKEN = /"([^"\\]*(?:\\.[^"\\]*)*)"(\s*:)?|[{}[\]]|-?\d[\d.eE+-]*/g;

/** For valid JSON. `zero` is written for a secret number. */
export function inJson(text: string, judge: FieldJudge, zero: string): string {
  const open: { name: string; above?: string; from: number }[] = [{ name: '', from: 0 }];
  return text.replace(JSON_TOKEN, (token, raw: string | undefined, colon, at: number) => {
    const top = open.at(-1) as (typeof open)[0];
    const { name, above } = top;
    if (token === '[') open.push({ name, above, from: at });
    else if (token === '{') open.push({ name: '', above: judge.isSecret(name) ? name : above, from: at });
    else if (token === ']' || token === '}') open.pop();
    else if (raw === undefined) return judge.isSecretNumber(name) ? zero : token;
    else if (colon) {
      top.name = raw.replace(IN_JSON.escapes, IN_JSON.decode);
      return `"${respelt(raw, IN_JSON, (key) => judge.field('', key, undefined, true))}"${colon}`;
    }
    // `"errors": {"password": ["is too short"]}`
    else if (
      raw.includes(' ') &&
      open.slice(0, -1).some((outer) => MESSAGES.test(outer.name)) &&
      !/\d{3}|^(Bearer|Basic) /.test(raw)
    )
      return `"${respelt(raw, IN_JSON, (value) => judge.field('', value))}"`;
    // A language model's tokens are pieces of its answer.
    else if (name !== 'token' || !/^\{[^{}]*"logprob"/.test(text.slice(top.from, at + token.length + 200)))
      return `"${respelt(raw, IN_JSON, (value) => judge.field(name, value, above))}"`;
    return token;
  });
}

/** A page's hidden fields, its `<meta name="csrf-token">`, and the JSON that it holds for its scripts. */
export function inHtml(text: string, judge: FieldJudge): string {
  const inTag = (tag: string): string => {
    const [, name = ''] = /\sname=["']?([^"'\s>]+)/i.exec(tag) ?? [];
    if (!judge.isSecret(name) || /\stype=["']?(submit|button|checkbox|radio)/i.test(tag)) return tag;
    return tag.replace(/(?<=\s(?:value|content)=(["']))[^"']+(?=\1)/i, (value) => judge.field(name, value));
  };
  return text
    .replace(/<(?:input|meta)\s[^<>]{1,5000}>/gi, inTag)
    .replace(/(<script\s[^<>]{0,500}application\/json[^<>]{0,500}>)([^<]+)/gi, (all, start, json) =>
      isJson(json) ? start + inJson(json, judge, '0') : all,
    );
}
