import type { LanguageModel } from 'ai';

/** The SDK would take a model's bare name too, and send it to its own gateway. */
export type ProviderModel = Extract<LanguageModel, { specificationVersion: 'v4' }>;
export type ModelRequest = Parameters<ProviderModel['doStream']>[0];

/** Sends a request, streamed or not as the caller asked. A refusal throws before any text is heard. */
type Send<Answer> = (model: ProviderModel, request: ModelRequest) => PromiseLike<Answer>;

/** A model with the identity of `model`, whose calls `handle` may change, repeat or send elsewhere. */
export function intercept(
  { specificationVersion, provider, modelId, supportedUrls }: ProviderModel,
  handle: <Answer>(request: ModelRequest, send: Send<Answer>) => PromiseLike<Answer>,
): ProviderModel {
  return {
    specificationVersion,
    provider,
    modelId,
    supportedUrls,
    doGenerate: (request) => handle(request, (model, sent) => model.doGenerate(sent)),
    doStream: (request) => handle(request, (model, sent) => model.doStream(sent)),
  };
}
