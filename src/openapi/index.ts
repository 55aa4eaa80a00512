// What a server needs, behind one import that is made only when there is a spec.
export { checkReply } from './check-reply';
export { checkRequest } from './check-request';
export { Contracts, specSettings } from './contracts';
export { methodRefusal, refusalOf } from './refusal';
export { replyFromSpec } from './reply';
export { describeViolation } from './violations';
