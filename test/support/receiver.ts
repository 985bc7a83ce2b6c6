export * from '../../harness/receiver.ts';
