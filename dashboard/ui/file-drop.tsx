import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Icon } from './icons.tsx';

interface FileDropProps {
  label: string;
  hint: string;
  /** The file name endings that the browser's picker offers. */
  accept: string;
  onFile(file: File): void;
}

/** Takes one file, dropped on it or chosen in the browser's picker. */
export function FileDrop({ label, hint, accept, onFile }: FileDropProps): VNode {
  const [isDraggedOver, setDraggedOver] = useState(false);
  function dragOver(event: DragEvent): void {
    event.preventDefault();
    setDraggedOver(true);
  }
  function drop(event: DragEvent): void {
    event.preventDefault();
    setDraggedOver(false);
    const file = event.dataTransfer?.files[0];
    if (file) onFile(file);
  }
  function choose({ currentTarget: input }: { currentTarget: HTMLInputElement }): void {
    const file = input.files?.[0];
    // Otherwise choosing the same file again, after correcting it, would do nothing.
    input.value = '';
    if (file) onFile(file);
  }
  return (
    <label
      class={isDraggedOver ? 'file-drop over' : 'file-drop'}
      onDragOver={dragOver}
      onDragLeave={() => setDraggedOver(false)}
      onDrop={drop}
    >
      <input class="hidden" type="file" accept={accept} onChange={choose} />
      <Icon name="upload" />
      <strong>{label}</strong>
      <small>{hint}</small>
    </label>
  );
}
