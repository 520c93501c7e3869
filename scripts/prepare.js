// npm runs this to make the package, from a checkout or a git URL. It also runs it after the
// checkout's own install, which needs no build and may have left the compiler out.
import { spawnSync } from 'node:child_process';
import { existsSync, realpathSync, unlinkSync } from 'node:fs';

const { env } = process;
const isGlobal = env.npm_config_global === 'true';
const isPacking = env.npm_command === 'pack' || env.npm_command === 'publish';
const isOwnInstall = env.npm_config_local_prefix === process.cwd() && !isGlobal && !isPacking;

// For a global install from a git URL, npm links its temporary clone in place of the package, and
// later deletes the clone. A copy takes the link's place, as it would with --install-links.
const globalFolder = `${env.npm_config_global_prefix}/lib/node_modules/${env.npm_package_name}`;
const isLinkedToClone =
  isGlobal &&
  env._PACOTE_NO_PREPARE_ &&
  existsSync(globalFolder) &&
  realpathSync(globalFolder) === process.cwd();

/** The npm that called us is unpacking into the same folder, which can fail a try until it is done. */
function installCopy(triesLeft = 5) {
  const { npm_execpath: npm, npm_node_execpath: node } = env;
  if (!npm || !node) throw new Error('Only npm can run this script');
  // On another Node, or under the --force passed down, the two would choose different versions.
  const args = [npm, 'install', '--global', '--install-links', '--no-force', '.'];
  if (spawnSync(node, args, { stdio: ['ignore', 2, 2] }).status === 0) return;
  if (triesLeft === 1) process.exit(1);
  installCopy(triesLeft - 1);
}

if (isLinkedToClone) unlinkSync(globalFolder);
if (!isOwnInstall) {
  await import('./install.js');
  await import('./build.js');
}
if (isLinkedToClone) installCopy();
