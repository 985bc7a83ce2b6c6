import { RemovalPolicy, Validations } from 'aws-cdk-lib';
import { type Attribute, AttributeType, ProjectionType, TableV2 } from 'aws-cdk-lib/aws-dynamodb';
import { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import { Construct } from 'constructs';
import {
  INDEXES,
  type IndexSchema,
  PARTITION_KEY,
  SORT_KEY,
  type TableName,
  TTL_ATTRIBUTE,
} from '../lambdas/store/schema.ts';
import type { SecretName } from './function-specs.ts';
import { constructId } from './names.ts';

/** Survives `cdk destroy`, but leaves no orphan behind a failed first deployment. */
const RETAIN_DATA = RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE;

const stringKey = (name: string): Attribute => ({ name, type: AttributeType.STRING });

/** The tables and secrets. Renaming or moving one changes its logical id, and CloudFormation then makes an empty one. */
export class Storage extends Construct {
  readonly tables: Readonly<Record<TableName, TableV2>>;
  readonly secrets: Readonly<Record<SecretName, Secret>>;

  constructor(scope: Construct, id: string) {
    super(scope, id);
    this.tables = { state: this.table('state'), log: this.table('log', TTL_ATTRIBUTE) };
    this.secrets = {
      operatorToken: this.secret('operatorToken', 'The bearer token that creates Tarishi accounts'),
      encryptionKey: this.secret('encryptionKey', "Encrypts the secrets in Tarishi's tables. Never change it"),
    };
  }

  private table(name: TableName, timeToLiveAttribute?: string): TableV2 {
    return new TableV2(this, constructId(name), {
      partitionKey: stringKey(PARTITION_KEY),
      sortKey: stringKey(SORT_KEY),
      globalSecondaryIndexes: Object.entries<IndexSchema>(INDEXES[name]).map(([indexName, index]) => ({
        indexName,
        partitionKey: stringKey(index.partitionKey),
        sortKey: stringKey(index.sortKey),
        projectionType: ProjectionType.KEYS_ONLY,
      })),
      timeToLiveAttribute,
      pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
      removalPolicy: RETAIN_DATA,
    });
  }

  private secret(name: SecretName, description: string): Secret {
    const secret = new Secret(this, constructId(name), {
      description,
      // Editing these options makes CloudFormation generate a new value, and stored secrets would become unreadable.
      generateSecretString: { passwordLength: 48, excludePunctuation: true },
      removalPolicy: RETAIN_DATA,
    });
    Validations.of(secret).acknowledge({
      id: 'AwsSolutions-SMG4',
      reason: 'Stored data depends on the key, and people hold the token, so neither can rotate on a timer.',
    });
    return secret;
  }
}
