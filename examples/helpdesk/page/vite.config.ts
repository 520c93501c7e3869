import { defineConfig } from 'vite';

const server = process.env.LVNG_API_URL ?? 'http://127.0.0.1:3000';

// Through the proxy, the page and the API have one origin.
export default defineConfig({ server: { proxy: { '/api/': server, '/auth/': server } } });
