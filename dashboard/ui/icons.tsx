import type { VNode } from 'preact';

const RING = 'M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18z';

const PATHS = {
  search: 'M11 4a7 7 0 1 0 0 14 7 7 0 0 0 0-14zM16 16l5 5',
  home: 'M4 11l8-7 8 7v9h-5v-6H9v6H4z',
  chart: 'M4 20h16M7 16v-5M12 16V5M17 16V9',
  question: `${RING}M9.5 9.5a2.5 2.5 0 1 1 3.6 2.2c-.7.4-1.1.9-1.1 1.8M12 16.5h.01`,
  pulse: 'M3 12h4l3-7 4 14 3-7h4',
  money: 'M3 6h18v12H3zM12 10a2 2 0 1 0 0 4 2 2 0 0 0 0-4zM6.5 12h.01M17.5 12h.01',
  clock: `${RING}M12 7v5l3 2`,
  message: 'M4 5h16v11H9l-5 4z',
  send: 'M21 4 3 11l7 3 3 7zM10 14 21 4',
  inbox: 'M3 13l3-8h12l3 8v6H3zM3 13h5l1 3h6l1-3h5',
  apps: 'M4 4h6v6H4zM14 4h6v6h-6zM4 14h6v6H4zM14 14h6v6h-6z',
  link: 'M9 15l6-6M11 6l1-1a5 5 0 0 1 7 7l-1 1M13 18l-1 1a5 5 0 0 1-7-7l1-1',
  reply: 'M9 5 4 10l5 5M4 10h10a6 6 0 0 1 6 6v3',
  key: 'M8 12a4 4 0 1 0 0 8 4 4 0 0 0 0-8zM11 13l9-9M16 8l3 3',
  menu: 'M4 7h16M4 12h16M4 17h16',
  cross: 'M6 6l12 12M18 6 6 18',
  plus: 'M12 5v14M5 12h14',
  back: 'M14 6l-6 6 6 6',
  copy: 'M9 9h11v11H9zM5 15H4V4h11v1',
  download: 'M12 4v11M7 11l5 5 5-5M5 20h14',
  upload: 'M12 15V4M7 8l5-5 5 5M5 20h14',
  again: 'M20 12a8 8 0 1 1-2.5-5.8L20 9M20 4v5h-5',
  theme: `${RING}M12 3v18M12 8l7 7M12 14l4 5`,
  good: `${RING}M8 12.5l3 3 5-6`,
  warn: 'M12 4 2.5 20h19zM12 10v4M12 17h.01',
  bad: `${RING}M12 7.5v5.5M12 16.5h.01`,
  info: `${RING}M12 11v5.5M12 7.5h.01`,
  plain: `${RING}M8 12h8`,
};

export type IconName = keyof typeof PATHS;

export const Icon = ({ name }: { name: IconName }): VNode => (
  <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
    <path d={PATHS[name]} />
  </svg>
);

export const Brand = (): VNode => (
  <span class="brand">
    <span>
      <Icon name="send" />
    </span>
    Tarishi
  </span>
);
