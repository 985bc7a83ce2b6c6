import { Duration, Stack } from 'aws-cdk-lib';
import { Alarm, type AlarmProps, ComparisonOperator, TreatMissingData } from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { type ITopic, Topic } from 'aws-cdk-lib/aws-sns';
import { EmailSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import { Construct } from 'constructs';
import { WORK_QUEUE_NAMES, type WorkQueueName } from './function-specs.ts';
import type { MonitoredGateway } from './monitored.ts';
import { constructId } from './names.ts';
import type { TarishiGatewayProps } from './props.ts';
import { DEAD_LETTER_QUEUE_NAMES } from './queues.ts';

type AlarmSpec = Pick<AlarmProps, 'metric' | 'alarmDescription'> & Partial<AlarmProps>;

/** The retry queue is where work for slow endpoints is meant to wait. */
const OLDEST_MESSAGE_SECONDS: Readonly<Record<WorkQueueName, number>> = { match: 300, delivery: 300, retry: 1800 };

function alarmSpecs(gateway: MonitoredGateway): Record<string, AlarmSpec> {
  const specs: Record<string, AlarmSpec> = {
    CallbacksRefused: {
      metric: gateway.metric('CallbacksRefused'),
      alarmDescription: 'Neither the table nor the queue took a callback, and the provider got a 503.',
    },
    CallbacksUnreadable: {
      metric: gateway.metric('CallbacksUnreadable'),
      alarmDescription: 'An authentic callback could not be read. It is stored and can be reprocessed.',
    },
    ServerErrors: {
      metric: gateway.metricServerErrors(),
      alarmDescription: 'The API answered 5xx. A provider that does not resend may have been turned away.',
    },
    CallbacksThrottled: {
      metric: gateway.functions.ipn.metricThrottles(),
      alarmDescription: "Lambda throttled a provider's callback. Raise the account's concurrency quota.",
    },
    SweeperStopped: {
      metric: gateway.metricSweeps(),
      comparisonOperator: ComparisonOperator.LESS_THAN_THRESHOLD,
      evaluationPeriods: 3,
      treatMissingData: TreatMissingData.BREACHING,
      alarmDescription: 'No sweep has succeeded for 15 minutes, so work whose message was lost is not being retried.',
    },
    SweeperBehind: {
      metric: gateway.metric('SweeperLag', { statistic: 'Minimum' }),
      threshold: Duration.minutes(5).toMilliseconds(),
      evaluationPeriods: 2,
      alarmDescription: 'The sweeper is over 5 minutes behind, so work whose message was lost is retried late.',
    },
  };
  for (const queue of DEAD_LETTER_QUEUE_NAMES) {
    specs[constructId(queue)] = {
      // Each sweep receives the match queue's dead letters, which hides them for a while.
      metric: gateway.metricMessagesHeld(queue),
      alarmDescription: `The ${queue} queue holds messages that failed repeatedly.`,
    };
  }
  for (const queue of WORK_QUEUE_NAMES) {
    specs[`${constructId(queue)}QueueAge`] = {
      metric: gateway.metricQueueAge(queue, { period: Duration.minutes(1) }),
      threshold: OLDEST_MESSAGE_SECONDS[queue],
      evaluationPeriods: 3,
      alarmDescription: `A message has waited in the ${queue} queue for ${OLDEST_MESSAGE_SECONDS[queue] / 60} minutes.`,
    };
  }
  return specs;
}

export class Alarms extends Construct {
  readonly topic: ITopic;
  readonly all: readonly Alarm[];

  constructor(gateway: MonitoredGateway, id: string, { alarmTopic, alarmEmail }: TarishiGatewayProps) {
    super(gateway, id);
    this.topic = alarmTopic ?? this.createTopic();
    if (alarmEmail) this.topic.addSubscription(new EmailSubscription(alarmEmail));

    this.all = Object.entries(alarmSpecs(gateway)).map(([name, spec]) => {
      const alarm = new Alarm(this, name, {
        threshold: 1,
        evaluationPeriods: 1,
        treatMissingData: TreatMissingData.NOT_BREACHING,
        ...spec,
      });
      alarm.addAlarmAction(new SnsAction(this.topic));
      return alarm;
    });
  }

  /** Not encrypted: CloudWatch cannot publish under the AWS-managed key, and alarms hold no payment data. */
  private createTopic(): Topic {
    const topic = new Topic(this, 'Topic', { enforceSSL: true });
    // `enforceSSL` replaces the default topic policy, which is what would have let CloudWatch in.
    topic.addToResourcePolicy(
      new PolicyStatement({
        principals: [new ServicePrincipal('cloudwatch.amazonaws.com')],
        actions: ['sns:Publish'],
        resources: [topic.topicArn],
        conditions: { StringEquals: { 'aws:SourceAccount': Stack.of(this).account } },
      }),
    );
    return topic;
  }
}
