import type { Logic } from 'mihawk';

const logic: Logic = (_data, { body: { productId, quantity = 1 } }, { state, reply }) => {
  const product = state['/api/products'].find(({ id }) => id === productId);
  if (!product) return reply({ status: 404, json: { error: 'No such product' } });
  if (product.stock < quantity) return reply({ status: 409, json: { error: 'Out of stock' } });
  product.stock -= quantity;
  state.cart.push({ productId, quantity });
  return reply({ status: 201, json: state.cart });
};

export default logic;
