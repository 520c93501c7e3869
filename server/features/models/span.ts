import { SpanKind } from '@opentelemetry/api';
import { traced } from '../../core/telemetry/spans.ts';
import type { Tokens } from './usage.ts';

/** One call of a model as a span, by OpenTelemetry's conventions. It holds no word of the prompt or the answer. */
export function tracedModelCall<Answer>(
  operation: 'chat' | 'embeddings',
  { provider, model }: { provider: string; model: string },
  call: () => Promise<Answer>,
  tokensOf: (answer: Answer) => Tokens,
): Promise<Answer> {
  const attributes = {
    'gen_ai.operation.name': operation,
    'gen_ai.provider.name': provider,
    'gen_ai.request.model': model,
  };
  return traced(`${operation} ${model}`, { kind: SpanKind.CLIENT, attributes }, async (span) => {
    const answer = await call();
    const { inputTokens, outputTokens } = tokensOf(answer);
    span.setAttributes({
      'gen_ai.usage.input_tokens': inputTokens,
      'gen_ai.usage.output_tokens': outputTokens,
    });
    return answer;
  });
}
