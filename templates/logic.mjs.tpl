// `data` is a fresh copy of the file beside this one. `req` has params, query, headers, cookies and body.
/** @type {import('mihawk').Logic} */
export default (data, req, { reply }) => {
  return data;
};
