export const OWN_PATH = '/__mihawk';
export const API_PATH = `${OWN_PATH}/api/`;
export const SCOPE_PATH = `${OWN_PATH}/scope/`;

/** Marks the control client's own requests, which interception lets pass. */
export const CLIENT_HEADER = 'x-mihawk-client';
