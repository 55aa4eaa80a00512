export default (): { name: string } => ({ name: 'Ada' });
