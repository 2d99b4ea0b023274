export { memory as default } from './audit.js';
