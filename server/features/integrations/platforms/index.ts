import type { Platform } from '../platform.ts';
import { PlatformError } from '../platform-error.ts';
import { discord } from './discord.ts';
import { slack } from './slack.ts';
import { teams } from './teams.ts';

const PLATFORMS: readonly Platform[] = [discord, slack, teams];

export const platformNames: readonly string[] = PLATFORMS.map(({ name }) => name);

export function platformNamed(name: string): Platform {
  const platform = PLATFORMS.find((one) => one.name === name);
  if (platform) return platform;
  throw new PlatformError(`The platform must be one of: ${platformNames.join(', ')}`);
}
