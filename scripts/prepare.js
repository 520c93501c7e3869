// npm runs this to make the package, from a checkout or a git URL. It also runs it after the
// checkout's own install, which needs no build and may have left the compiler out.
const { npm_command: command, npm_config_local_prefix: project, npm_config_global } = process.env;
const isOwnInstall =
  !['pack', 'publish'].includes(command) &&
  project === process.cwd() &&
  npm_config_global !== 'true';

if (!isOwnInstall) {
  await import('./install.js');
  await import('./build.js');
}
