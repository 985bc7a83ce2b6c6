import { Unreadable } from '../../../reading/unreadable.ts';

const MEGABYTE = 1024 * 1024;
export const MAX_FILE_MEGABYTES = 100;
export const MAX_FILE_BYTES = MAX_FILE_MEGABYTES * MEGABYTE;
export const MAX_ROWS = 200_000;
/** An XLSX file is a zip archive, so a small file can hold far more than fits in memory. */
const MAX_UNZIPPED_MEGABYTES = 200;

const ZIP_END_RECORD = 0x06054b50;
const ZIP_DIRECTORY_ENTRY = 0x02014b50;

export const tooLarge = (problem: string): Unreadable =>
  new Unreadable(`The file is too large: ${problem}. Export the statement in shorter periods`);

export const tooManyRows = (): Unreadable => tooLarge(`the limit is ${MAX_ROWS.toLocaleString('en')} rows`);

/** Call this before reading the file into memory. */
export function checkFileSize(bytes: number): void {
  if (bytes <= MAX_FILE_BYTES) return;
  throw tooLarge(`it has ${Math.ceil(bytes / MEGABYTE)} MB, and the limit is ${MAX_FILE_MEGABYTES} MB`);
}

/** Adds up the sizes in a zip archive's directory, without unpacking anything. */
export function checkUnzippedSize(zip: Uint8Array): void {
  const view = new DataView(zip.buffer, zip.byteOffset, zip.length);
  const has = (signature: number, at: number, length: number): boolean =>
    at + length <= zip.length && view.getUint32(at, true) === signature;
  let end = zip.length - 22;
  while (end >= 0 && !has(ZIP_END_RECORD, end, 22)) end--;
  if (end < 0) throw new Unreadable('The file is an incomplete XLSX file. Download it again');

  let total = 0;
  for (let at = view.getUint32(end + 16, true); has(ZIP_DIRECTORY_ENTRY, at, 46); ) {
    const size = view.getUint32(at + 24, true);
    const extraField = at + 46 + view.getUint16(at + 28, true);
    // Zip64 keeps the size in an extra field. Writers that stream use it even for small files.
    const isZip64 = size === 0xffffffff && extraField + 12 <= zip.length && view.getUint16(extraField, true) === 1;
    total += isZip64 ? Number(view.getBigUint64(extraField + 4, true)) : size;
    at = extraField + view.getUint16(at + 30, true) + view.getUint16(at + 32, true);
  }
  if (total <= MAX_UNZIPPED_MEGABYTES * MEGABYTE) return;
  throw tooLarge(`it unzips to ${Math.ceil(total / MEGABYTE)} MB, and the limit is ${MAX_UNZIPPED_MEGABYTES} MB`);
}
