export * from '../../harness/wait.ts';
