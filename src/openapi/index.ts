// What a server needs, behind one import that is made only when there is a spec.
export { checkReply } from './check-reply';
export { checkRequest } from './check-request';
export { answerFromState } from './collections/answer';
export { useOf } from './collections/find';
export { Contract } from './contract';
export { Contracts, specSettings } from './contracts';
export { describeOperations } from './describe';
export { methodRefusal, refusalOf } from './refusal';
export { prefersOne, replyFromSpec } from './reply';
export { describeViolation } from './violations';
