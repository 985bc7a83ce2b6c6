import type { VNode } from 'preact';

export interface ProgressState {
  label: string;
  /** Without these, the bar shows only that something is going on. */
  done?: number;
  total?: number;
}

export const Progress = ({ label, done, total }: ProgressState): VNode => (
  <div class="progress">
    <p>
      <span role="status">{label}</span>
      {done !== undefined && total !== undefined && (
        <span class="muted">
          {done.toLocaleString('en')} of {total.toLocaleString('en')}
        </span>
      )}
    </p>
    {total ? <progress aria-label={label} value={done} max={total} /> : <progress aria-label={label} />}
  </div>
);
