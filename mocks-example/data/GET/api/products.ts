import type { Logic } from 'mihawk';

// GET /api/products?category=desk
const logic: Logic<{ category: string }[]> = (products, { query }) =>
  products.filter((product) => !query.category || product.category === query.category);

export default logic;
