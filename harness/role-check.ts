import { runSimulation } from '@cloud-copilot/iam-simulate';
import { ACCOUNT_ID, arn, queueNameOf } from '../local/account.ts';
import type { AwsCall } from '../local/runtime.ts';
import type { Blueprint } from '../local/template/blueprint.ts';

interface Permission {
  readonly action: string;
  readonly resource: string;
  readonly context?: Record<string, string>;
}

/** The IAM permissions that a call needs. */
function permissionsFor({ service, operation, input }: AwsCall): Permission[] {
  const action = `${service}:${operation}`;
  switch (service) {
    case 'dynamodb': {
      const index = input.IndexName ? `/index/${input.IndexName}` : '';
      const tables = input.RequestItems ? Object.keys(input.RequestItems) : [input.TableName];
      return tables.map((table) => ({ action, resource: arn(service, `table/${table}${index}`) }));
    }
    case 'sqs':
      return [{ action: action.replace(/Batch$/, ''), resource: arn(service, queueNameOf(String(input.QueueUrl))) }];
    case 'scheduler': {
      const schedule = { action, resource: arn(service, `schedule/${input.GroupName ?? 'default'}/${input.Name}`) };
      const context = { 'iam:PassedToService': 'scheduler.amazonaws.com' };
      return input.Target
        ? [schedule, { action: 'iam:PassRole', resource: input.Target.RoleArn, context }]
        : [schedule];
    }
    case 'secretsmanager':
      return [{ action, resource: input.SecretId }];
    default:
      return [{ action, resource: '*' }];
  }
}

/** Collects the functions' AWS calls, and asks an IAM simulator whether their synthesized roles allow them. */
export class RoleCheck {
  private readonly needed = new Map<string, Permission & { function: string }>();

  record(call: AwsCall): void {
    for (const permission of permissionsFor(call)) {
      // Schedule names are unique, so check only one for each group.
      const resource = String(permission.resource).replace(/(:schedule\/[^/]+\/).*/, '$1*');
      const key = `${call.function} may not ${permission.action} on ${resource}`;
      this.needed.set(key, { ...permission, function: call.function });
    }
  }

  /** One sentence for each kind of call that AWS would have refused. */
  async denied({ functions, roles }: Blueprint): Promise<string[]> {
    const denied: string[] = [];
    for (const [sentence, { function: name, action, resource, context = {} }] of this.needed) {
      const principal = functions.find((plan) => plan.name === name)?.roleArn ?? '';
      const Statement = roles.find((role) => principal === arn('iam', `role/${role.name}`))?.statements ?? [];
      const outcome = await runSimulation(
        {
          request: { principal, action, resource: { resource, accountId: ACCOUNT_ID }, contextVariables: context },
          identityPolicies: [{ name, policy: { Version: '2012-10-17', Statement } }],
          serviceControlPolicies: [],
          resourceControlPolicies: [],
        },
        {},
      );
      if (outcome.resultType === 'error') denied.push(`${sentence} (${outcome.errors.message})`);
      else if (outcome.overallResult !== 'Allowed') denied.push(sentence);
    }
    return denied;
  }
}
