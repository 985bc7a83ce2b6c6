/** The API's replies, taken from the schemas that describe them. */
import type { InferOutput } from 'valibot';
import type { accountSchema, callerSchema, keySchema } from '../../lambdas/api/routes/accounts.ts';
import type { autoResponseSchema } from '../../lambdas/api/routes/auto-responses.ts';
import type { formatSchema } from '../../lambdas/api/routes/formats.ts';
import type { healthSchema } from '../../lambdas/api/routes/health.ts';
import type { storySchema } from '../../lambdas/api/routes/story.ts';
import type { previewSchema } from '../../lambdas/api/routes/webhook-tools.ts';
import type { appSchema } from '../../lambdas/api/views/app.ts';
import type { callbackSchema } from '../../lambdas/api/views/callback.ts';
import type { attemptSchema, deliverySchema } from '../../lambdas/api/views/delivery.ts';
import type { orderSchema } from '../../lambdas/api/views/order.ts';
import type { messageSchema, transactionSchema } from '../../lambdas/api/views/records.ts';
import type { webhookSchema } from '../../lambdas/api/views/webhook.ts';

export type { List } from '../../lambdas/api/lists.ts';
export type { Rule, Rules } from '../../lambdas/domain/rules.ts';

export type Account = InferOutput<typeof accountSchema>;
export type ApiKey = InferOutput<typeof keySchema>;
export type App = InferOutput<typeof appSchema>;
export type Attempt = InferOutput<typeof attemptSchema>;
export type AutoResponse = InferOutput<typeof autoResponseSchema>;
export type Callback = InferOutput<typeof callbackSchema>;
export type Caller = InferOutput<typeof callerSchema>;
export type Delivery = InferOutput<typeof deliverySchema>;
export type DeliveryDetail = Delivery & { attempts: Attempt[] };
export type ExpectedPayment = InferOutput<typeof orderSchema>;
export type Format = InferOutput<typeof formatSchema>;
export type Health = InferOutput<typeof healthSchema>;
export type Message = InferOutput<typeof messageSchema>;
export type Preview = InferOutput<typeof previewSchema>;
export type Story = InferOutput<typeof storySchema>;
export type Transaction = InferOutput<typeof transactionSchema>;
export type Webhook = InferOutput<typeof webhookSchema>;
