import { useRef, useState } from 'react';
import { clientWith } from '../../data/api.ts';
import { refresh } from '../../data/queries.ts';
import { messageOf } from '../../ui/toasts.tsx';

/** By XMLHttpRequest, since `fetch` does not tell how much it has sent. */
function reportingFetch(onProgress: (share: number) => void): typeof fetch {
  return (url, { method = 'POST', headers, body } = {}) =>
    new Promise((resolve, reject) => {
      const request = new XMLHttpRequest();
      request.open(method, url as string);
      new Headers(headers).forEach((value, name) => request.setRequestHeader(name, value));
      request.upload.addEventListener('progress', ({ loaded, total }) =>
        onProgress(loaded / total),
      );
      request.addEventListener('error', () => reject(new Error('The connection failed')));
      request.addEventListener('load', () => {
        const type = { 'content-type': request.getResponseHeader('content-type') ?? '' };
        resolve(new Response(request.responseText, { status: request.status, headers: type }));
      });
      request.send(body as FormData);
    });
}

export interface Upload {
  file: File;
  /** From 0 to 1. */
  sent: number;
  refusal?: string;
}

/** Those that are not in the base yet. They go one at a time, as the server takes them. */
export function useUploads(id: string): [Upload[], (files: File[]) => void] {
  const [uploads, setUploads] = useState<Upload[]>([]);
  const last = useRef(Promise.resolve());
  async function send(file: File): Promise<void> {
    const update = (change: Partial<Upload>): void =>
      setUploads((all) => all.map((each) => (each.file === file ? { ...each, ...change } : each)));
    try {
      const client = clientWith(reportingFetch((sent) => update({ sent })));
      await client.call('knowledge_files_upload', { id, file });
      await refresh();
      setUploads((all) => all.filter((each) => each.file !== file));
    } catch (error) {
      update({ refusal: messageOf(error) });
    }
  }
  function add(files: File[]): void {
    setUploads((all) => [
      ...all.filter(({ refusal }) => !refusal),
      ...files.map((file) => ({ file, sent: 0 })),
    ]);
    for (const file of files) last.current = last.current.then(() => send(file));
  }
  return [uploads, add];
}
