import { requireWithinLimit } from '../../support/limits.ts';
import { excerpt } from './findColumn.ts';
import { folded } from './findLayout.ts';

/** Numbers the groups in order of appearance. Labels that differ only in case or spaces are one group. */
export class GroupLabels {
  /** The first spelling of each. */
  readonly labels: string[] = [];
  readonly warnings: string[] = [];
  private readonly bySpelling = new Map<string, number>();
  private readonly byFolded = new Map<string, number>();
  /** Without accents or a closing stop. Such a difference may be meant, so it only gets a warning. */
  private readonly byStem = new Map<string, string>();

  constructor(private readonly file: string) {}

  indexOf(label: string, row: number): number {
    return this.bySpelling.get(label) ?? this.admit(label, row);
  }

  private admit(label: string, row: number): number {
    const key = folded(label);
    const place = `${this.file}, row ${row}`;
    let index = this.byFolded.get(key);
    if (index === undefined) {
      index = this.labels.push(label) - 1;
      requireWithinLimit('pieces', this.labels.length, `${place}: the number of groups, each of which is a piece,`);
      this.byFolded.set(key, index);
      const stem = key.normalize('NFD').replace(/[\u0300-\u036f]|[.,;:]$/g, '');
      const similar = this.byStem.get(stem);
      if (similar === undefined) this.byStem.set(stem, label);
      else this.warnings.push(`${place}: "${excerpt(label)}" is read as another group than "${excerpt(similar)}".`);
    } else {
      this.warnings.push(
        `${place}: "${excerpt(label)}" is read as the group "${excerpt(this.labels[index])}", ` +
          'as they differ only in case or spaces.',
      );
    }
    this.bySpelling.set(label, index);
    return index;
  }
}
