/** The fields of the public API's replies that the commands read. `--json` passes on the rest too. */

export interface Page<Row> {
  data: Row[];
  next_cursor: string | null;
}

export interface App {
  id: number;
  name: string;
  provider: string;
  settings: Record<string, unknown>;
  callback_url: string | null;
  warnings: string[];
}

export interface Webhook {
  id: number;
  app_id: number;
  callback_url: string;
  format: string;
  webhook_secret?: string | null;
  events: string[] | null;
  state: string;
  description: string | null;
}

export interface Delivery {
  id: string;
  webhook_id: number | null;
  event_type: string;
  transaction_id: string | null;
  test: boolean;
  status: 'pending' | 'retrying' | 'success' | 'failed' | 'abandoned';
  reason: string | null;
  attempt_count: number;
  last_status_code: number | null;
  last_error: string | null;
  created_at: string;
  updated_at: string;
}

export interface Recovery {
  id: string;
  status: 'running' | 'done';
  found: { failed: number; missing: number };
  delivered: number;
  failed_again: number;
  waiting: number;
  created_at: string;
}

export interface Attempt {
  number: number;
  started_at: string;
  duration_ms: number | null;
  request_headers: Record<string, string>;
  request_body: string;
  status_code: number | null;
  response_body: string | null;
  error: string | null;
}

export interface DeliveryDetail extends Delivery {
  attempts: Attempt[];
}

export interface Callback {
  id: string;
  action: string | null;
  received_at: string;
  source_ip: string;
  body: string;
  status: 'received' | 'processed' | 'ignored' | 'unreadable' | 'rejected';
  reason: string | null;
}

export interface Transaction {
  id: number;
  transaction_id: string;
  status: string;
  transaction_type: string | null;
  amount: string | null;
  currency: string | null;
  payer_account: string | null;
  payer_account_masked: string | null;
  payer_name: string | null;
  payee_account: string | null;
  payee_name: string | null;
  reference: string | null;
  failure_code: string | null;
  transaction_time: string | null;
  created_at: string;
}

export interface Order {
  id: string;
  app_id: number;
  status: string;
  amount: string;
  currency: string;
  reference: string | null;
  phone_number: string | null;
  checkout_request_id: string | null;
  push: { status: 'sent' | 'refused' | 'unknown'; reason: string | null } | null;
  needs_receipt: boolean;
  transaction_id: string | null;
  created_at: string;
}

export interface Message {
  id: number;
  message_id: string;
  status: string;
  from: string | null;
  to: string | null;
  message: string | null;
  received_at: string | null;
  delivered_at: string | null;
}
