export const OWN_PATH = '/__mihawk';
export const API_PATH = `${OWN_PATH}/api/`;
export const SCOPE_PATH = `${OWN_PATH}/scope/`;
