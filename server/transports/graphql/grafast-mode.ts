// Grafast reads this as it loads, so it is imported first. Unset, Grafast prints advice into the
// output, or follows NODE_ENV into its slow mode.
process.env.GRAPHILE_ENV ??= 'production';
