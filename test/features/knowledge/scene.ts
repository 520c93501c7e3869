import { PDFDocument } from '@cantoo/pdf-lib';
import { zipSync } from 'fflate';
import { expect } from 'vitest';
import type { Client } from '../../support/client.ts';
import { newOwner } from '../../support/people.ts';
import { eventually } from '../../support/process.ts';

export async function sendFile(
  client: Client,
  baseId: string,
  name: string,
  content: string | Uint8Array,
  type = '',
) {
  const form = new FormData();
  form.set('file', new Blob([content as BlobPart], { type }), name);
  const encoded = new Response(form);
  return client
    .with({ 'content-type': encoded.headers.get('content-type') })
    .post(`/knowledge-bases/${baseId}/files`, await encoded.bytes());
}

/** A new customer with one base. */
export async function newLibrary(server: { url: string }) {
  const owner = await newOwner(server);
  const base = await owner.create('/knowledge-bases', { name: 'Handbook' });
  const path = `/knowledge-bases/${base.id}`;
  const settled = (id: string) =>
    eventually(async () => {
      const file = await owner.read(`${path}/files/${id}`);
      expect(file.status).not.toBe('indexing');
      return file;
    });
  return {
    owner,
    base,
    path,
    settled,
    /** Uploads a file, and waits until it is ready or has failed. */
    add: async (name: string, content: string | Uint8Array, type?: string) => {
      const { status, body, text } = await sendFile(owner, base.id, name, content, type);
      expect([status, body.data?.status], text).toEqual([201, 'indexing']);
      return settled(body.data.id);
    },
    search: (query: string, limit?: number) => owner.create(`${path}/query`, { query, limit }),
  };
}

export const addText = (client: Client, title: string, content: string, fields = {}) =>
  client.create('~/api/knowledge/upload', { title, content, ...fields });

export const titlesFound = async (client: Client, query: string, fields = {}) =>
  (await client.create('~/api/knowledge/search', { query, ...fields })).map(({ title }) => title);

/** A page with no text holds a drawing, as a scan does. */
export async function pdfOf(
  pages: string[],
  encryption?: { userPassword?: string; ownerPassword: string },
) {
  const pdf = await PDFDocument.create();
  for (const text of pages) {
    const page = pdf.addPage();
    if (text) page.drawText(text, { x: 50, y: 700, size: 12 });
    else page.drawRectangle({ x: 50, y: 50, width: 400, height: 600 });
  }
  if (encryption) pdf.encrypt(encryption);
  return pdf.save();
}

/** One page with this content stream, in a Japanese font that is named and not embedded. */
export function rawPdf(stream: Buffer, filter = '') {
  const font = '/BaseFont /HeiseiMin-W3';
  const objects = [
    '<< /Type /Catalog /Pages 2 0 R >>',
    '<< /Type /Pages /Kids [3 0 R] /Count 1 >>',
    '<< /Type /Page /Parent 2 0 R /MediaBox [0 0 600 800] /Contents 4 0 R /Resources << /Font << /F 5 0 R >> >> >>',
    `<< /Length ${stream.length} ${filter} >>\nstream\n${stream.toString('latin1')}\nendstream`,
    `<< /Type /Font /Subtype /Type0 ${font} /Encoding /UniJIS-UCS2-H /DescendantFonts [6 0 R] >>`,
    `<< /Type /Font /Subtype /CIDFontType0 ${font} /FontDescriptor << /FontName /HeiseiMin-W3 /Flags 6 >>
       /CIDSystemInfo << /Registry (Adobe) /Ordering (Japan1) /Supplement 2 >> >>`,
  ];
  const body = objects.map((object, index) => `${index + 1} 0 obj\n${object}\nendobj\n`).join('');
  return Buffer.from(`%PDF-1.4\n${body}trailer\n<< /Root 1 0 R >>\n%%EOF`, 'latin1');
}

export const docxOf = (body: string) =>
  Buffer.from(
    zipSync({
      'word/document.xml': Buffer.from(
        `<?xml version="1.0"?><w:document xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"><w:body>${body}</w:body></w:document>`,
      ),
    }),
  );
