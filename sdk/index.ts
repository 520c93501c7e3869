export { WebhookVerificationError } from 'standardwebhooks';
export type * from './api.generated.ts';
export { LvngClient } from './client.ts';
export type { Input, Item, ListName, OperationName, Output, StreamName } from './client.ts';
export { LvngError, type ErrorCode, type FieldProblem } from './errors.ts';
export type { StreamEvent } from './events.ts';
export type { CallOptions, ClientOptions } from './transport.ts';
export { verifyWebhook, type WebhookEvent } from './webhooks.ts';
