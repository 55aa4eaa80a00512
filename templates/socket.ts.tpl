export default (socket, req, { state, broadcast }) => {
  socket.on('message', (message) => broadcast(message.toString()));
};
