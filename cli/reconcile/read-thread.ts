import { createReadStream, readFileSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setFlagsFromString } from 'node:v8';
import { parentPort, workerData } from 'node:worker_threads';
import { checkFileSize, MAX_FILE_BYTES } from '../../lambdas/providers/mpesa/statement/limits.ts';
import { readStatement } from '../../lambdas/providers/mpesa/statement/read.ts';

const LARGE_FILE_BYTES = 1024 * 1024;

const { path, dateOrder } = workerData;
const stats = statSync(path);
checkFileSize(stats.size);
// A pipe has no size, so it is read only just past the limit.
const bytes = stats.isFile() ? readFileSync(path) : await buffer(createReadStream(path, { end: MAX_FILE_BYTES }));
// Left to itself, V8 lets SheetJS's garbage pile up, which adds over 100 MB for 100,000 rows.
if (bytes.length > LARGE_FILE_BYTES) setFlagsFromString('--heap-growing-percent=8');
parentPort?.postMessage(readStatement({ name: basename(path), bytes, dateOrder }));
