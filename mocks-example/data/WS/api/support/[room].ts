import type { SocketHandler } from 'mihawk';

const handler: SocketHandler = (socket, { params }, { broadcast }) => {
  socket.send(JSON.stringify({ from: 'shop', text: `Welcome to ${params.room}` }));
  socket.on('message', (text) => broadcast({ from: 'customer', text: String(text) }));
};

export default handler;
