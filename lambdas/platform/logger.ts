import { Logger } from '@aws-lambda-powertools/logger';

let instance: Logger | undefined;
/** Most functions never log, so none pays for a logger at its cold start. */
const logger = (): Logger => (instance ??= new Logger());

/** Only ids go with a log line: bodies, URLs and records hold payers' details and secrets. */
type Ids = Record<string, string | number | undefined>;

export function logWarning(message: string, error: unknown, ids: Ids = {}): void {
  logger().warn(message, { ...ids, cause: errorMessage(error) });
}

export function logError(message: string, error: unknown, ids: Ids = {}): void {
  logger().error(message, { ...ids, cause: error instanceof Error ? error.stack : String(error) });
}

export const errorMessage = (error: unknown): string =>
  error instanceof Error ? error.message || error.name : String(error);
