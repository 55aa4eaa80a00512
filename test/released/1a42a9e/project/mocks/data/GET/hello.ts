import type { Logic } from 'mihawk';

// Runs for GET /hello. `data` is a fresh copy of hello.json.
const logic: Logic = (data, req) => ({ ...data, to: req.query.name ?? 'world' });

export default logic;
