import { z } from 'zod';
import { type Db, withoutCommit } from '../../core/database/database.ts';
import type { Task } from '../../core/operations/after-commit.ts';
import { defineOperation, type Context, type Operation } from '../../core/operations/define.ts';
import { one } from '../../core/operations/envelopes.ts';
import { queryFlag } from '../../core/operations/fields.ts';
import { KeyedMutex } from '../../core/keyed-mutex.ts';
import { readEntries } from './entries.ts';
import { currentConfiguration } from './export.ts';
import { applyEntries, outcome } from './import.ts';
import { writeYaml, Yaml } from './yaml.ts';

// Each takes a thread, so a customer's take turns.
const mutex = new KeyedMutex();

/** For other operations to run in, none of which may end the transaction. */
const within = (context: Context, db: Db): Context => ({ ...context, db: withoutCommit(db) });

const exportConfiguration = defineOperation({
  name: 'config_export',
  summary:
    'Export models, tools, MCP servers, knowledge bases, policies, agents, workflows and schedules as YAML',
  description: 'It holds no secrets, documents or history.',
  method: 'GET',
  path: '/api/v2/config/export',
  access: { scope: 'admin' },
  callsOut: true,
  text: { type: 'application/yaml' },
  output: z.string(),
  handler: (context) =>
    mutex.run(context.caller.customerId ?? '', async () =>
      writeYaml(await context.inScope((db) => currentConfiguration(within(context, db)))),
    ),
});

const importConfiguration = defineOperation({
  name: 'config_import',
  summary: 'Create and update what a YAML configuration lists, all of it or nothing',
  description:
    'It takes the format of `config_export`, whole or in part. With `dry_run` it only tells what would change.',
  method: 'POST',
  path: '/api/v2/config/import',
  access: { scope: 'admin' },
  callsOut: true,
  maxBodyMegabytes: 2,
  text: { type: 'application/yaml', field: 'yaml' },
  query: z.object({ dry_run: queryFlag.optional() }),
  body: z.object({
    yaml: z
      .string()
      .regex(/\S/, 'must not be empty')
      .describe('By REST, the document may be the whole body.'),
  }),
  output: one(outcome.extend({ dry_run: z.boolean() })),
  handler: ({ body, query: { dry_run = false }, ...context }) =>
    mutex.run(context.caller.customerId ?? '', async () => {
      const yaml = await Yaml.read(body.yaml);
      const sections = await readEntries(yaml, context);
      const { result, tasks } = await context.inScope(async (db) => {
        const tasks: Task[] = [];
        const inner = {
          ...within(context, db),
          afterCommit: (task: Task) => void tasks.push(task),
        };
        return { result: await applyEntries(inner, yaml, sections, { isDryRun: dry_run }), tasks };
      });
      // At once: each may wait for a server that does not answer.
      const runTasks = async (): Promise<void> => {
        await Promise.all(tasks.map((task) => task()));
      };
      if (!dry_run) context.afterCommit(runTasks);
      return { success: true, data: { ...result, dry_run } };
    }),
});

export const configurationOperations: Operation[] = [exportConfiguration, importConfiguration];
