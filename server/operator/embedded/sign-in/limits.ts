import { setTimeout as sleep } from 'node:timers/promises';
import { RateLimiterMemory, type RateLimiterRes } from 'rate-limiter-flexible';
import { ApiError } from '../../../core/errors.ts';
import { KeyedMutex } from '../../../core/keyed-mutex.ts';

const FAILURES_A_MINUTE = 30;
const MAILS_A_MINUTE = 300;
/** Past the limit on failures: the time between two checks, and how long one may wait for its own. */
const PAUSE_MS = 1000;
const LONGEST_WAIT_MS = 5000;

type Attempt = () => Promise<Response>;

/** A wrong link is answered with a redirect that carries the error. */
function hasFailed({ status, headers }: Response): boolean {
  return [400, 401, 403].includes(status) || /#error=/.test(headers.get('location') ?? '');
}

function exceeded(reason: string, { msBeforeNext }: RateLimiterRes): ApiError {
  const retryAfter = Math.max(Math.ceil(msBeforeNext / 1000), 1);
  return new ApiError('RATE_LIMIT_EXCEEDED', 'Rate limit exceeded', { retryAfter, reason });
}

/** The limits of each client address. */
export class SignInLimits {
  readonly #failures: RateLimiterMemory;
  readonly #mails: RateLimiterMemory;
  readonly #pauses = new RateLimiterMemory({ points: 1, duration: PAUSE_MS / 1000 });
  readonly #mutex = new KeyedMutex();

  constructor(scale: number) {
    const perMinute = (limit: number): RateLimiterMemory =>
      new RateLimiterMemory({ points: Math.max(Math.round(limit * scale), 1), duration: 60 });
    this.#failures = perMinute(FAILURES_A_MINUTE);
    this.#mails = perMinute(MAILS_A_MINUTE);
  }

  /** For requests that may create an account or send mail. */
  async countMail(address: string): Promise<void> {
    const count = await this.#mails.penalty(address);
    if (count.consumedPoints > this.#mails.points) throw exceeded('sign-in mail', count);
  }

  /** For tokens, which cannot be guessed: each is checked, and failures past the limit are 429. */
  async countFailure(address: string, attempt: Attempt): Promise<Response> {
    const answer = await attempt();
    if (!hasFailed(answer)) return answer;
    const count = await this.#failures.penalty(address);
    if (count.consumedPoints <= this.#failures.points) return answer;
    await this.#pauses.set(address, 1, PAUSE_MS / 1000);
    throw exceeded('failed sign-ins', count);
  }

  /**
   * For passwords and codes. The right one works past the limit, so a 429 alone would stop no
   * guessing: there, each wrong one also delays the next check. They are checked one at a time, or
   * a burst would all be under way before the first had failed.
   */
  slowGuesses(address: string, attempt: Attempt): Promise<Response> {
    const giveUpAt = Date.now() + LONGEST_WAIT_MS;
    return this.#mutex.run(address, async () => {
      const pause = await this.#pauses.get(address);
      if (pause && pause.msBeforeNext > 0) {
        if (Date.now() + pause.msBeforeNext > giveUpAt) {
          throw exceeded(
            'failed sign-ins, unchecked',
            (await this.#failures.get(address)) ?? pause,
          );
        }
        await sleep(pause.msBeforeNext);
      }
      return this.countFailure(address, attempt);
    });
  }
}
