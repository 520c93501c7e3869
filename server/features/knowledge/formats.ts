import path from 'node:path';

export const FORMATS = ['markdown', 'text', 'csv', 'html', 'pdf', 'docx'] as const;
export type Format = (typeof FORMATS)[number];

const SIGNS: Record<Format, string[]> = {
  markdown: ['.md', '.markdown', '.mdx', 'text/markdown', 'text/x-markdown'],
  text: ['.txt', '.text', '.log', 'text/plain'],
  csv: ['.csv', '.tsv', 'text/csv', 'text/tab-separated-values'],
  html: ['.html', '.htm', '.xhtml', 'text/html', 'application/xhtml+xml'],
  pdf: ['.pdf', 'application/pdf'],
  docx: ['.docx', 'application/vnd.openxmlformats-officedocument.wordprocessingml.document'],
};

const formatWith = (sign: string): Format | undefined =>
  FORMATS.find((format) => SIGNS[format].includes(sign.toLowerCase()));

/** By its first bytes, else its name, else its media type. With none of them to go by, it is text. */
export function formatOf({
  name,
  type,
  bytes,
}: {
  name: string;
  type: string;
  bytes: Buffer;
}): Format | undefined {
  if (bytes.toString('latin1', 0, 5) === '%PDF-') return 'pdf';
  const extension = path.extname(name);
  return formatWith(extension) ?? formatWith(type) ?? (extension ? undefined : 'text');
}
