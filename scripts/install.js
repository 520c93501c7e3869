// Usage: node scripts/install.js [--omit=dev]. Installs the dependencies unless they are there, so
// that a fresh clone needs one command.
import { install, isFull } from './packages.js';

install({ full: isFull() || !process.argv.includes('--omit=dev') });
