import { ada } from '@/users';

export default () => ({ ...ada, mode: import.meta.env.MODE });
