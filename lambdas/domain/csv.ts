/**
 * Where a spreadsheet could start a formula: at the start of a value, and after whatever another locale or an
 * import dialog takes for a separator, since quotes then protect nothing. Full-width signs count in East Asian locales.
 */
const FORMULA_START = /(?<=^|[;\t\r\n])(?=[ "\p{Z}\p{C}]{0,64}[=+\-@＝＋－＠]|[ "\p{Z}\p{C}]{65})/gu;

function cell(value: unknown): string {
  if (value === null || value === undefined) return '';
  const text = typeof value === 'object' ? JSON.stringify(value) : String(value);
  return `"${text.replace(FORMULA_START, "'").replaceAll('"', '""')}"`;
}

/** RFC 4180, with the byte-order mark that makes Excel read UTF-8. The columns are the rows' own fields. */
export function toCsv(rows: readonly object[]): string {
  const columns = [...new Set(rows.flatMap((row) => Object.keys(row)))];
  const lines = [columns, ...rows.map((row) => columns.map((column) => Reflect.get(row, column)))];
  return `\uFEFF${lines.map((line) => `${line.map(cell).join(',')}\r\n`).join('')}`;
}
