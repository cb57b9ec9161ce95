/** What is known of a statement: it is proved, it is disproved or has a witness against it, or neither. */
export interface Claim {
  verdict: 'holds' | 'fails' | 'not proved';
  /** Why it holds or fails, or what was tried. */
  reason: string;
}

export const holds = (reason: string): Claim => ({ verdict: 'holds', reason });
export const fails = (reason: string): Claim => ({ verdict: 'fails', reason });
export const notProved = (reason: string): Claim => ({ verdict: 'not proved', reason });

/** The claim that all of them hold. It stops at the first that fails. */
export function all<Item>(items: Iterable<Item>, claimOf: (item: Item) => Claim, reason: string): Claim {
  let weakest = holds(reason);
  for (const item of items) {
    const claim = claimOf(item);
    if (claim.verdict === 'fails') return claim;
    if (weakest.verdict === 'holds' && claim.verdict === 'not proved') weakest = claim;
  }
  return weakest;
}
