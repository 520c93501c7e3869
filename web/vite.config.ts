import react from '@vitejs/plugin-react';
import { defineConfig } from 'vite';

const SERVER = process.env.LVNG_API_URL ?? 'http://127.0.0.1:3000';

export default defineConfig({
  plugins: [react()],
  // The Content-Security-Policy allows no data: URLs.
  build: {
    outDir: '../dist/web',
    emptyOutDir: true,
    assetsInlineLimit: 0,
    chunkSizeWarningLimit: 800,
    // A library's hint to the React compiler, which this build does not use.
    rolldownOptions: { checks: { moduleLevelDirective: false } },
  },
  server: {
    proxy: {
      '^/(api/|auth/v1|capabilities|graphi?ql|openapi.json|socket.io)': {
        target: SERVER,
        ws: true,
      },
    },
  },
});
