import { App, Validations } from 'aws-cdk-lib';
import { AwsSolutionsChecks } from 'cdk-nag';
import { readSettingsFile, TarishiStack } from '../lib/index.ts';

const app = new App({ context: readSettingsFile() });
// No `env`: the stack goes to the account and region of the credentials, and synthesizes without any.
new TarishiStack(app, 'Tarishi', { stackName: app.node.tryGetContext('stackName') });
Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
