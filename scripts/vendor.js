// Builds dist/vendor/: the small parts that the server uses of three large packages. As
// dependencies they would double the size of every install.
import { cpSync } from 'node:fs';
import { build } from 'vite';

const OUTPUT = 'dist/vendor';

/**
 * The server imports each module as `#vendor/<name>`; see "imports" in package.json.
 * @type {Record<string, string>}
 */
const MODULES = {
  'ruru-server': "export { ruruHTML } from 'ruru/server'",
  'ruru-static': "export { getStaticFile } from 'ruru/static'",
  'supabase-lite': "export { App } from '@supabase/lite'",
  'supabase-lite-postgres': "export { createPostgresConnection } from '@supabase/lite/postgres'",
};

const EXTERNAL = [
  // The server declares these itself. The parser loads WebAssembly from its own folder.
  ['@supabase/supabase-js', 'jose', 'postgres', 'pgsql-parser'],
  // These are the explorer's source maps, which are never served.
  [/\/bundleMeta\.js$/],
].flat();

const PREFIX = 'vendor:';

await build({
  configFile: false,
  logLevel: 'warn',
  plugins: [
    {
      name: 'vendor-entries',
      resolveId: (id) => (id.startsWith(PREFIX) ? id : undefined),
      load: (id) => (id.startsWith(PREFIX) ? MODULES[id.slice(PREFIX.length)] : undefined),
    },
  ],
  ssr: { noExternal: true },
  build: {
    ssr: true,
    outDir: OUTPUT,
    license: { fileName: 'LICENSES.md' },
    rolldownOptions: {
      input: Object.fromEntries(Object.keys(MODULES).map((name) => [name, PREFIX + name])),
      external: EXTERNAL,
      output: { entryFileNames: '[name].mjs', chunkFileNames: 'chunks/[name]-[hash].mjs' },
    },
  },
});

for (const name of ['cmaps', 'standard_fonts', 'LICENSE']) {
  cpSync(`node_modules/pdfjs-dist/${name}`, `${OUTPUT}/pdfjs/${name}`, { recursive: true });
}
