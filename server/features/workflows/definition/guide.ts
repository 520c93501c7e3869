/** The shape of a definition, in few words, for a model to write one by. */
export const DEFINITION_GUIDE: string = [
  '`{nodes, edges?, inputs?}`. `inputs` is a JSON Schema. An edge is `{source, target, branch?}`; with none, nodes run in order.',
  'A node is `{id, type, config, retry?, timeout_seconds?}`. The types, with their config:',
  '`start {variables}`, `end {fields}`, `transform {fields: {name: expression}}`, `set_state {variables: {name: expression}}`,',
  '`condition {branches: [{name, when}]}` (its edges are those names and `else`), `while_loop {when}` (edges `body`, which leads back, and `done`),',
  '`approval {prompt}` (edges `approved` and `rejected`), `wait {seconds or until}`, `http {method, url, headers, body}`,',
  '`agent {agent or model, prompt, output_schema?}`, and `integration`, whose node names an `action` and whose config is its arguments.',
  "Expressions are CEL over the run's inputs and the fields of the previous node's output. Other text takes `{{expression}}`.",
].join(' ');
