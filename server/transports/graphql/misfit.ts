// Our patches of PostGraphile rest on its plugins' names, its steps and the SQL that it writes.
// A patch that silently stopped applying would lift a limit or lose rows, so each one throws.

export class Misfit extends Error {
  constructor(detail: string) {
    super(`PostGraphile has changed, and a patch no longer fits: ${detail}`);
  }
}

/** PostGraphile logs an error in a hook and leaves the field out, which suits a clash of names. */
export const fatalMisfits: GraphileConfig.Plugin = {
  name: 'LvngFatalMisfits',
  after: ['SwallowErrorsPlugin'],
  schema: {
    hooks: {
      build(build) {
        const recover = build.handleRecoverableError.bind(build);
        build.handleRecoverableError = (error) => {
          if (error instanceof Misfit) throw error;
          recover(error);
        };
        return build;
      },
    },
  },
};

const pluginsOf = (preset: GraphileConfig.Preset): GraphileConfig.Plugin[] => [
  ...(preset.extends ?? []).flatMap(pluginsOf),
  ...(preset.plugins ?? []),
];

/** PostGraphile ignores an unknown name in a plugin's order, and only warns of one to disable. */
export function requireNamedPlugins(preset: GraphileConfig.Preset): void {
  const plugins = pluginsOf(preset);
  const ours = plugins.filter(({ name }) => name.startsWith('Lvng'));
  const unknown = [
    ...(preset.disablePlugins ?? []),
    ...ours.flatMap(({ before = [], after = [] }) => [...before, ...after]),
  ].find((wanted) => !plugins.some(({ name }) => name === wanted));
  if (unknown) throw new Misfit(`there is no plugin ${unknown}`);
}
