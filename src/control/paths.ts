export const OWN_PATH = '/__mihawk';
export const API_PATH = `${OWN_PATH}/api/`;
export const SCOPE_PATH = `${OWN_PATH}/scope/`;

/** Marks the control client's own requests, which interception lets pass. */
export const CLIENT_HEADER = 'x-mihawk-client';

/** Says how to answer a request that another process has caught for us. A page cannot set a `Sec-` header. */
export const RELAYED_HEADER = 'sec-mihawk-relayed';

export const SCOPE_HEADER = 'x-mihawk-scope';
export const SCOPE_COOKIE = 'mihawk-scope';
