export * from '../../harness/merchant.ts';
