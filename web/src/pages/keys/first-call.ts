export const firstCall = (key = '$LVNG_API_KEY'): string =>
  `curl ${location.origin}/api/v2/me \\\n  -H "Authorization: Bearer ${key}"`;
