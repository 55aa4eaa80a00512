import type { Logic } from 'mihawk';

const logic: Logic<{ message: string }> = (data, req) => ({ ...data, to: req.query.name });
export default logic;
