const URL_PARTS = /^(postgres(?:ql)?:\/\/(?:[^/?#]*@)?)([^/?#]*)(.*)$/is;

/** libpq also takes the list as parameters: `?host=a,b&port=5432,5433`, with one port or one each. */
function expandParameters(url: URL): URL[] {
  const hosts = url.searchParams.get('host')?.split(',') ?? [];
  const ports = url.searchParams.get('port')?.split(',') ?? [];
  if (hosts.length < 2) return [url];
  return hosts.map((host, index) => {
    const single = new URL(url);
    const port = ports[index] ?? ports[0];
    single.searchParams.set('host', host);
    if (port) single.searchParams.set('port', port);
    return single;
  });
}

/**
 * Splits `postgres://user@a:5432,b:5432/db` into a URL for each host, since pg takes only one.
 * The list is empty when the text is no Postgres URL.
 */
export function splitByHost(databaseUrl: string): URL[] {
  const [, before = '', hosts = '', after = ''] = URL_PARTS.exec(databaseUrl) ?? [];
  const urls = hosts.split(',').map((host) => URL.parse(before + host + after));
  return urls.every((url) => url !== null) ? urls.flatMap(expandParameters) : [];
}
