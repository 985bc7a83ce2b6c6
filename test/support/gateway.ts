export * from '../../harness/gateway.ts';
