/** What the construct tells the functions. Each function is given only the variables that it reads. */
export interface Environment {
  STATE_TABLE: string;
  LOG_TABLE: string;
  /** Days that callbacks and deliveries are kept. */
  LOG_RETENTION_DAYS: string;

  MATCH_QUEUE_URL: string;
  MATCH_QUEUE_ARN: string;
  MATCH_DEAD_LETTERS_URL: string;
  DELIVERY_QUEUE_URL: string;
  RETRY_QUEUE_URL: string;
  RETRY_QUEUE_ARN: string;

  SCHEDULE_GROUP: string;
  SCHEDULER_ROLE_ARN: string;
  SCHEDULER_DEAD_LETTERS_ARN: string;

  /** Both secrets hold a plain generated string. */
  OPERATOR_TOKEN_ARN: string;
  ENCRYPTION_KEY_ARN: string;

  TARISHI_VERSION: string;
  /** The quota that the stack was deployed for, which may differ from the account's real one. */
  LAMBDA_CONCURRENCY_QUOTA: string;
  /** Scheme and host that providers and merchants call, with no trailing slash. */
  PUBLIC_ORIGIN: string;
  /** Comma-separated ranges that outbound requests may reach besides public addresses. May be empty. */
  OUTBOUND_ALLOWED_CIDRS: string;
  /** `true` or `false`. */
  OUTBOUND_ALLOW_HTTP: string;

  /** The value of every metric's `service` dimension, which tells two gateways in one account apart. */
  POWERTOOLS_SERVICE_NAME: string;
}

export function environment(name: keyof Environment): string {
  const value = process.env[name];
  if (value === undefined) throw new Error(`The environment variable ${name} is not set`);
  return value;
}
