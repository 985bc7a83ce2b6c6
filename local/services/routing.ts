import type { RoutePlan } from '../template/blueprint.ts';

export interface RouteMatch {
  readonly route: RoutePlan;
  readonly pathParameters?: Record<string, string>;
}

export type Router = (method: string, path: string) => RouteMatch | undefined;

function segmentPattern(segment: string): string {
  const [, name, greedy] = /^\{(\w+)(\+)?\}$/.exec(segment) ?? [];
  return name ? `(?<${name}>${greedy ? '.+' : '[^/]+'})` : segment.replace(/\W/g, '\\$&');
}

/** Sorts first what API Gateway prefers: text over a variable over a greedy variable, then a method over ANY. */
function precedence(method: string, segments: readonly string[]): string {
  const ranks = segments.map((segment) => (segment.endsWith('+}') ? 2 : Number(segment.startsWith('{'))));
  return `${ranks.join('')} ${Number(method === 'ANY')}`;
}

/** As on AWS, `/x/` does not match the route `/x`. */
export function createRouter(routes: readonly RoutePlan[]): Router {
  const fallback = routes.find(({ key }) => key === '$default');
  const candidates = routes
    .filter((route) => route !== fallback)
    .map((route) => {
      const [method = '', path = ''] = route.key.split(' ');
      const segments = path.split('/');
      const pattern = new RegExp(`^${segments.map(segmentPattern).join('/')}$`, 's');
      return { route, method, pattern, precedence: precedence(method, segments) };
    })
    .sort((first, second) => (first.precedence < second.precedence ? -1 : 1));

  return (method, path) => {
    for (const candidate of candidates) {
      const match = (candidate.method === 'ANY' || candidate.method === method) && candidate.pattern.exec(path);
      if (match) return { route: candidate.route, pathParameters: match.groups };
    }
    return fallback && { route: fallback };
  };
}
