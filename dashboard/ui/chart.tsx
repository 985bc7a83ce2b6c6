import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Tone } from '../logic/statuses.ts';
import { formatDateTime } from '../logic/text.ts';

interface ChartProps {
  title: string;
  /** Null where nothing happened. */
  points: { time: string; value: number | null }[];
  top: number;
  show(value: number): string;
  /** With it, the rest of each bar up to `top` is drawn in this tone. */
  remainder?: Tone;
}

/** Sized in percentages, so that it fits any width without stretching its text. */
export function BarChart({ title, points, top, show, remainder }: ChartProps): VNode {
  const [pointed, setPointed] = useState<number>();
  const step = 100 / points.length;
  const current = points[pointed ?? -1];
  const ends = [points[0], points.at(-1)].map((point) => point && formatDateTime(point.time));
  return (
    <figure class="chart">
      <figcaption>
        <strong>{title}</strong>
        {current && (
          <small>
            {formatDateTime(current.time)}: {current.value === null ? 'nothing sent' : show(current.value)}
          </small>
        )}
      </figcaption>
      <div class="scale" aria-hidden="true">
        {[top, top / 2, 0].map((value) => (
          <small key={value}>{show(value)}</small>
        ))}
      </div>
      <svg
        role="img"
        aria-label={`${title} from ${ends[0]} to ${ends[1]}`}
        onPointerLeave={() => setPointed(undefined)}
      >
        {['0%', '50%', '100%'].map((y) => (
          <line key={y} x1="0" x2="100%" y1={y} y2={y} />
        ))}
        {points.map(({ time, value }, index) => {
          const bar = { x: `${(index + 0.15) * step}%`, width: `${0.7 * step}%` };
          const height = value === null ? 0 : Math.max((value / top) * 100, remainder ? 0 : 1);
          return (
            <g key={time} onPointerEnter={() => setPointed(index)}>
              <rect class="lane" x={`${index * step}%`} width={`${step}%`} height="100%" />
              {remainder && value !== null && <rect {...bar} class={`rest ${remainder}`} height={`${100 - height}%`} />}
              <rect {...bar} class={remainder ? 'good' : 'info'} y={`${100 - height}%`} height={`${height}%`} />
            </g>
          );
        })}
      </svg>
      <div class="ends" aria-hidden="true">
        <small>{ends[0]}</small>
        <small>Now</small>
      </div>
    </figure>
  );
}
