import * as z from 'zod/mini';
import type { FilePlaces } from '../reply/outgoing';
import { Matcher } from './matcher';
import { replySchema, whenSchema } from './schema';
import type { Rule } from './types';
import { callable, flag, objectOf, text, unless, wholeNumber } from './validate';

export const ruleSchema = objectOf(
  {
    title: text(),
    when: whenSchema,
    reply: z.union(
      [
        replySchema,
        z
          .array(replySchema)
          .check(unless((list) => list.length === 0 && 'must not be empty. For an empty list, use {"json": []}')),
        callable(),
      ],
      'a reply such as {"json": …}, a list of replies, or in code a function',
    ),
    times: wholeNumber(1),
    enabled: flag(),
    priority: z.number('a number'),
  },
  ['reply'],
);

export interface RuleOrigin extends FilePlaces {
  /** Names a rule that has no title: `rules/auth.json#2`, or a runtime rule's id. */
  id: string;
  /** The file that it was written in. */
  file?: string;
  /** It came over the network, so its patterns run against a deadline. */
  isGuarded?: boolean;
}

/** A valid rule, ready to be matched. */
export class CompiledRule {
  readonly matcher: Matcher;
  /** As in `x-mihawk-source`. */
  readonly source: string;

  constructor(
    readonly rule: Rule,
    readonly origin: RuleOrigin,
  ) {
    this.matcher = new Matcher(rule.when, { isGuarded: origin.isGuarded });
    this.source = `rule:${rule.title || origin.id}`;
  }
}
