import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { asSentence } from '../logic/text.ts';
import { Icon } from './icons.tsx';

interface Toast {
  text: string;
  tone: 'good' | 'bad';
}

const SHOWN_MS = { good: 4000, bad: 12_000 };
let show: ((toast: Toast) => void) | undefined;

export const toast = (text: string, tone: Toast['tone'] = 'good'): void => show?.({ text, tone });

export function Toasts(): VNode {
  const [current, setCurrent] = useState<Toast>();
  show = setCurrent;
  useEffect(() => {
    const timer = current && setTimeout(() => setCurrent(undefined), SHOWN_MS[current.tone]);
    return () => clearTimeout(timer);
  }, [current]);
  return (
    <div class="toasts" role="status">
      {current && (
        <p class={current.tone}>
          <Icon name={current.tone} /> {asSentence(current.text)}
        </p>
      )}
    </div>
  );
}
