import path from 'node:path';
import { extractText, getDocumentProxy } from 'unpdf';
import { packageRoot } from '../../../core/package.ts';
import { Unreadable } from './unreadable.ts';

// Text in Chinese, Japanese and Korean fonts is unreadable without PDF.js's character maps.
const OPTIONS = {
  cMapUrl: path.join(packageRoot, 'dist/vendor/pdfjs/cmaps/'),
  cMapPacked: true,
  standardFontDataUrl: path.join(packageRoot, 'dist/vendor/pdfjs/standard_fonts/'),
  useSystemFonts: false,
  verbosity: 0,
};

async function pagesOf(bytes: Uint8Array): Promise<string[]> {
  try {
    return (await extractText(await getDocumentProxy(bytes, OPTIONS))).text;
  } catch (error) {
    const isLocked = (error as Error).name === 'PasswordException';
    throw new Unreadable(
      isLocked ? 'The PDF is encrypted: remove its password first' : 'The PDF is corrupt',
    );
  }
}

export async function readPdf(bytes: Uint8Array): Promise<string> {
  const text = (await pagesOf(bytes)).join('\n\n');
  if (text.trim()) return text;
  throw new Unreadable('The PDF has no text. If it is scanned, run it through OCR first');
}
