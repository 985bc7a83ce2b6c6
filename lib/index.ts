export type { FunctionName, QueueName, SecretName } from './function-specs.ts';
export { TarishiGateway } from './gateway.ts';
export type { GatewayDomain, TarishiGatewayProps } from './props.ts';
export { readSettingsFile } from './settings-file.ts';
export { TarishiStack, type TarishiStackProps } from './stack.ts';
