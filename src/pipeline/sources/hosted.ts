// What the host of a request adds.

import type { Outcome } from '../../core/outcome';
import { NO_CONTENT } from '../../core/reply/outgoing';
import type { Source } from '../../core/source';
import { findRule } from '../../core/sources/rules';
import { contextOf, visitOf } from '../context';
import { allowsCors } from '../layers/cors';

export const hostRules: Source = (call) => findRule(call, visitOf(contextOf(call)).arrival.rules);

const PASSED: Outcome = { kind: 'passed', by: { note: 'passed on' } };

export const passOn: Source = (call) =>
  visitOf(contextOf(call)).arrival.unmatched === 'next'
    ? { why: () => ['the host answers'], answer: () => PASSED }
    : undefined;

export const anyOptions: Source = (call) =>
  call.request.method === 'OPTIONS' && allowsCors(contextOf(call))
    ? { why: () => [], answer: () => NO_CONTENT }
    : undefined;
