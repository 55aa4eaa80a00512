import type { Logic } from 'mihawk';

const logic: Logic = (socket, req, { state, broadcast }) => {
  socket.on('message', (message) => broadcast(message.toString()));
};

export default logic;
