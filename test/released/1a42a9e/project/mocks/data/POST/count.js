module.exports = (data, req, { state }) => {
  state.seen ??= new Map([[1, new Date(0)]]);
  return [++state.count, state.kept];
};
