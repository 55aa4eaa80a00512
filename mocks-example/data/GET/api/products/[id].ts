import type { Logic } from 'mihawk';
import products from '../products.json';

const logic: Logic = (_data, { params }, { reply }) =>
  products.find(({ id }) => String(id) === params.id) ?? reply({ status: 404, json: { error: 'No such product' } });

export default logic;
