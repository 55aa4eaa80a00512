import type { Logic } from 'mihawk';

// `data` is a fresh copy of the file beside this one. `req` has params, query, headers, cookies and body.
const logic: Logic = (data, req, { reply }) => {
  return data;
};

export default logic;
