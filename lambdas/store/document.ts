import { deflateRawSync, inflateRawSync, type ZlibOptions } from 'node:zlib';
import { DICTIONARIES } from './dictionaries.ts';

/**
 * The format version, which is stored with every item. A release that changes what it stores raises it, and still
 * opens the earlier formats. Items are not migrated: each takes the new format when it is next written.
 */
export const FORMAT = 2;

function optionsFor(format: number): ZlibOptions {
  const dictionary = DICTIONARIES[format - 1];
  if (!dictionary) throw new Error(`This release cannot open an item of format ${format}`);
  // With zlib's default buffers, setting up takes longer than a small document does.
  return { dictionary, memLevel: 5, chunkSize: 2048 };
}

export const compressDocument = (value: unknown): Buffer => deflateRawSync(JSON.stringify(value), optionsFor(FORMAT));

export const decompressDocument = <Value>(format: number, document: Uint8Array): Value =>
  JSON.parse(inflateRawSync(document, optionsFor(format)).toString());
