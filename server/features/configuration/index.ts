export { configurationOperations } from './routes.ts';
