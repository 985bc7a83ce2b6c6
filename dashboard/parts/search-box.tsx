import type { VNode } from 'preact';
import { searchTerm } from '../logic/text.ts';
import { link, navigate } from '../navigation.ts';
import { Icon } from '../ui/icons.tsx';

export function SearchBox({ term, onRepeat }: { term?: string; onRepeat?(): void }): VNode {
  function submit(event: SubmitEvent): void {
    event.preventDefault();
    const q = searchTerm(`${new FormData(event.currentTarget as HTMLFormElement).get('q')}`);
    if (q === term) onRepeat?.();
    else if (q) navigate(link('/search', { q }));
  }
  return (
    <search>
      <form class="search" onSubmit={submit}>
        <Icon name="search" />
        <input
          key={term}
          name="q"
          type="search"
          aria-label="Phone, name, amount, receipt or reference"
          placeholder="Phone, name, receipt…"
          defaultValue={term}
          maxLength={1000}
          autocomplete="off"
          spellcheck={false}
          required
        />
        <button type="submit" class="button primary">
          Find
        </button>
      </form>
    </search>
  );
}
