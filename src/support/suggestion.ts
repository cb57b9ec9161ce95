import { distance } from 'fastest-levenshtein';

/** The sentence that follows "unknown name": the nearest known name if one is near, or else the choices. */
export function suggestion(typed: string, known: readonly string[]): string {
  if (known.length === 0) return '';
  const gap = (name: string): number => distance(typed.toLowerCase(), name.toLowerCase());
  const nearest = known.reduce((best, name) => (gap(name) < gap(best) ? name : best));
  if (gap(nearest) <= Math.min(typed.length - 1, Math.max(2, typed.length / 3))) return `Did you mean "${nearest}"?`;
  return `Choose from: ${known.slice(0, 20).join(', ')}${known.length > 20 ? ', …' : '.'}`;
}
