import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { type Books, emptyBooks } from './books.ts';
import { SimulatedMpesa } from './mpesa.ts';
import { DarajaStandIn } from './stand-in.ts';

/** A stand-in that keeps its books in a file. The URLs in them follow the gateway if it starts on another port. */
export function openStandIn(file: string, gatewayOrigin: string): DarajaStandIn {
  const onChange = (books: Books): void => {
    writeFileSync(`${file}.new`, JSON.stringify({ gatewayOrigin, books }), { mode: 0o600, flush: true });
    renameSync(`${file}.new`, file);
  };
  const books = existsSync(file) ? readBooks(readFileSync(file, 'utf8'), gatewayOrigin) : emptyBooks();
  return new DarajaStandIn(new SimulatedMpesa({ books, onChange }));
}

const readBooks = (text: string, gatewayOrigin: string): Books =>
  JSON.parse(text.replaceAll(`"${JSON.parse(text).gatewayOrigin}/`, `"${gatewayOrigin}/`)).books;
