import { parse } from 'csv-parse/sync';
import { readPlain } from './plain.ts';
import { MAX_TEXT_LENGTH, Unreadable, tooMuchText } from './unreadable.ts';

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLE_ROWS = 20;
const LENIENT = {
  relax_column_count: true,
  relax_quotes: true,
  skip_records_with_empty_values: true,
};

const filled = (row: string[]): number => row.filter((cell) => cell.trim()).length;

/** The one that cuts the most rows into the same number of cells. */
function delimiterOf(text: string): string {
  const fitOf = (delimiter: string): number => {
    const rows = parse(text.slice(0, 100_000), {
      ...LENIENT,
      delimiter,
      to: SAMPLE_ROWS,
      skip_records_with_error: true,
    });
    const byWidth = Map.groupBy(rows, (row) => row.length);
    return Math.max(
      0,
      ...Array.from(byWidth, ([width, same]) => (width > 1 ? same.length - 1 / width : 0)),
    );
  };
  return DELIMITERS.toSorted((a, b) => fitOf(b) - fitOf(a))[0] ?? ',';
}

function rowsOf(text: string): string[][] {
  // Excel's own hint.
  const [hint = '', named] = /^"?sep=(.)"?\n/i.exec(text) ?? [];
  const table = text.slice(hint.length);
  try {
    return parse(table, { ...LENIENT, delimiter: named ?? delimiterOf(table) });
  } catch (error) {
    throw new Unreadable(`The CSV file is corrupt. ${(error as Error).message.slice(0, 200)}`);
  }
}

/** A paragraph for each row, with each value under its column's name, so that a passage stands alone. */
export function readCsv(bytes: Uint8Array): string {
  const rows = rowsOf(readPlain(bytes));
  // Titles may stand above the header.
  const at = Math.max(
    rows.slice(0, SAMPLE_ROWS).findIndex((row) => filled(row) > 1),
    0,
  );
  const header = (at + 1 < rows.length && rows[at]?.map((name) => name.trim())) || [];
  let length = 0;
  return rows
    .flatMap((row, index) => {
      if (index === at && header.length > 0) return [];
      const cells = row.flatMap((cell, column) => {
        const name = index > at && header[column];
        return cell.trim() ? `${name ? `${name}: ` : ''}${cell.trim()}` : [];
      });
      length += cells.reduce((sum, cell) => sum + cell.length, 0);
      if (length > MAX_TEXT_LENGTH) throw tooMuchText();
      return cells.join('; ');
    })
    .join('\n\n');
}
