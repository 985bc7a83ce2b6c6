import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Tone } from '../logic/statuses.ts';

export interface Bar {
  /** When it was, such as "15 Mar". */
  label: string;
  /** Null where nothing happened. */
  value: number | null;
  /** Shown for the bar under the pointer, in place of its formatted value. */
  text?: string;
}

interface ChartProps {
  title: string;
  bars: Bar[];
  /** The top of the scale. By default, a round number above the highest bar. */
  top?: number;
  format(value: number): string;
  tone?: Tone;
  /** With it, the rest of each bar up to `top` is drawn in this tone. */
  remainder?: Tone;
}

/** The next of 10, 20, 50, 100 and so on. */
function roundUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(value, 10)));
  return power * ([1, 2, 5].find((step) => step * power >= value) ?? 10);
}

/** Sized in percentages, so that it fits any width without stretching its text. */
export function BarChart({ title, bars, format, tone = 'good', remainder, ...props }: ChartProps): VNode {
  const { top = roundUp(Math.max(...bars.map(({ value }) => value ?? 0))) } = props;
  const [pointedAt, setPointedAt] = useState<number>();
  const step = 100 / bars.length;
  const current = bars[pointedAt ?? -1];
  const [first, last] = [bars[0]?.label, bars.at(-1)?.label];
  return (
    <figure class="chart">
      <figcaption>
        <strong>{title}</strong>
        {current && (
          <small>
            {current.label}: {current.text ?? (current.value === null ? 'none' : format(current.value))}
          </small>
        )}
      </figcaption>
      <div class="scale" aria-hidden="true">
        {[top, top / 2, 0].map((value) => (
          <small key={value}>{format(value)}</small>
        ))}
      </div>
      <svg
        role="img"
        aria-label={`${title} from ${first} to ${last}`}
        // A finger leaves as soon as it lifts, and its bar should stay selected.
        onPointerLeave={({ pointerType }) => pointerType === 'mouse' && setPointedAt(undefined)}
      >
        {['0%', '50%', '100%'].map((y) => (
          <line key={y} x1="0" x2="100%" y1={y} y2={y} />
        ))}
        {bars.map(({ label, value }, index) => {
          const bar = { x: `${(index + 0.15) * step}%`, width: `${0.7 * step}%` };
          const height = value === null ? 0 : Math.max((value / top) * 100, remainder ? 0 : 1);
          return (
            <g key={label} onPointerEnter={() => setPointedAt(index)}>
              <rect class="lane" x={`${index * step}%`} width={`${step}%`} height="100%" />
              {remainder && value !== null && <rect {...bar} class={`rest ${remainder}`} height={`${100 - height}%`} />}
              <rect {...bar} class={tone} y={`${100 - height}%`} height={`${height}%`} />
            </g>
          );
        })}
      </svg>
      <div class="ends" aria-hidden="true">
        <small>{first}</small>
        <small>{last}</small>
      </div>
    </figure>
  );
}
