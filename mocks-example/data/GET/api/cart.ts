import type { Logic } from 'mihawk';

const logic: Logic = (_data, _req, { state }) => {
  const priceOf = (id: number) => state['/api/products'].find((product) => product.id === id)?.price ?? 0;
  return {
    items: state.cart,
    total: state.cart.reduce((sum, item) => sum + item.quantity * priceOf(item.productId), 0),
  };
};

export default logic;
