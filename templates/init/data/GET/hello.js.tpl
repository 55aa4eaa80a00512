// Runs for GET /hello. `data` is a fresh copy of hello.json.
/** @type {import('mihawk').Logic} */
export default (data, req) => ({ ...data, to: req.query.name ?? 'world' });
