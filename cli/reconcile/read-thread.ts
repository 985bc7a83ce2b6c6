import { parentPort, workerData } from 'node:worker_threads';
import { readStatement, type StatementFile } from '../../lambdas/providers/mpesa/statement/read.ts';

const file: StatementFile = workerData;
// SheetJS needs much less memory for a Buffer than for the plain byte array that a thread receives.
const bytes = Buffer.from(file.bytes.buffer, file.bytes.byteOffset, file.bytes.length);
parentPort?.postMessage(readStatement({ ...file, bytes }));
