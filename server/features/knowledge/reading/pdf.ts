import { extractText, getDocumentProxy } from 'unpdf';
import { Unreadable } from './unreadable.ts';

async function pagesOf(bytes: Uint8Array): Promise<string[]> {
  try {
    // It finds the character maps of Chinese, Japanese and Korean fonts in the package pdfjs-dist.
    return (await extractText(await getDocumentProxy(bytes, { verbosity: 0 }))).text;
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
