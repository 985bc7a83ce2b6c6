import type { StatementApi } from '../../lambdas/providers/mpesa/statement/api.ts';
import { checkFileSize } from '../../lambdas/providers/mpesa/statement/limits.ts';
import type { DateOrder, Statement } from '../../lambdas/providers/mpesa/statement/types.ts';
import { ApiError, get, post } from './client.ts';

export const statementApi: StatementApi = {
  get,
  post,
  isTemporary: (error) =>
    error instanceof ApiError && (error.status === 0 || error.status === 429 || error.status >= 500),
};

/** The reader is larger than the rest of the dashboard, so it is fetched only once there is a file to read. */
export async function readStatementFile(file: File, dateOrder?: DateOrder): Promise<Statement> {
  checkFileSize(file.size);
  const { readStatement } = await import('../../lambdas/providers/mpesa/statement/read.ts').catch(() => {
    throw new Error('The statement reader could not be loaded. Check your connection, and reload the page');
  });
  return readStatement({ name: file.name, bytes: new Uint8Array(await file.arrayBuffer()), dateOrder });
}
