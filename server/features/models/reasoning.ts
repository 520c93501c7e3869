// Providers' rules for the reasoning that a request sends back from the model's earlier answers.
import { statusOf } from './failures.ts';
import { type ModelRequest, type ProviderModel, intercept } from './language-model.ts';

type Prompt = ModelRequest['prompt'];

const hasReasoning = (prompt: Prompt): boolean =>
  prompt.some(
    ({ role, content }) => role === 'assistant' && content.some(({ type }) => type === 'reasoning'),
  );

function withoutReasoning(prompt: Prompt): Prompt {
  return prompt.flatMap((message): Prompt => {
    if (message.role !== 'assistant') return [message];
    const content = message.content.filter(({ type }) => type !== 'reasoning');
    return content.length > 0 ? [{ ...message, content }] : [];
  });
}

/**
 * Repeats a refused request without its reasoning. Stored reasoning can turn invalid, as when the
 * model's key or address changes, and would then fail every later turn of its session.
 */
export function retryingWithoutReasoning(model: ProviderModel): ProviderModel {
  return intercept(model, async (request, send) => {
    try {
      return await send(model, request);
    } catch (error) {
      const isRefused = statusOf(error) === 400 || statusOf(error) === 422;
      if (!isRefused || !hasReasoning(request.prompt)) throw error;
      return send(model, { ...request, prompt: withoutReasoning(request.prompt) });
    }
  });
}

/** True from Claude 5.1 on. The second number of `claude-opus-5-20260901` is a date. */
function bindsThinking(modelId: string): boolean {
  const [, major, minor = 0] = /claude-[a-z]+-(\d+)(?:[-.](\d{1,2})\b)?/.exec(modelId) ?? [];
  return Number(major) > 5 || (Number(major) === 5 && Number(minor) >= 1);
}

/**
 * Claude binds a thinking block to the system prompt, tools and messages before it, which a new
 * note or a trimmed history changes. This has it drop such a block, where it would refuse it.
 */
export function droppingStaleThinking(model: ProviderModel): ProviderModel {
  if (!bindsThinking(model.modelId)) return model;
  const thinking = { blockBinding: { prefixMismatchBehavior: 'drop_block' } };
  return intercept(model, (request, send) => {
    if (!hasReasoning(request.prompt)) return send(model, request);
    const anthropic = { ...request.providerOptions?.anthropic, thinking };
    return send(model, { ...request, providerOptions: { ...request.providerOptions, anthropic } });
  });
}

/**
 * With tools, DeepSeek wants `reasoning_content` on every assistant message. A blank stands in where
 * none is stored, as for a person's answer or another model's.
 */
export function paddingReasoning(model: ProviderModel): ProviderModel {
  return intercept(model, (request, send) => {
    if (!request.tools?.length) return send(model, request);
    const prompt = request.prompt.map((message): Prompt[number] =>
      message.role !== 'assistant' || hasReasoning([message])
        ? message
        : { ...message, content: [{ type: 'reasoning', text: ' ' }, ...message.content] },
    );
    return send(model, { ...request, prompt });
  });
}
