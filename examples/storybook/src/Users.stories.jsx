import { Users } from './Users';

export default { component: Users };

export const FromTheFolder = {};
export const Empty = { parameters: { mihawk: { scenario: 'empty' } } };
export const Broken = { parameters: { mihawk: { rules: [{ when: { path: '/api/users' }, reply: { status: 500 } }] } } };
