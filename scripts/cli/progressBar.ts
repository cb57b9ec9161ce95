import type { Progress } from '../../src/runtime/engine.ts';

const redrawMilliseconds = 100;
const barWidth = 24;
const clearLine = '\r\x1b[K';

function duration(seconds: number): string {
  if (seconds < 59) return `${Math.ceil(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 60) return `${minutes} min`;
  return minutes < 48 * 60 ? `${Math.floor(minutes / 60)} h ${minutes % 60} min` : `${Math.round(minutes / 1440)} days`;
}

/** One line on a terminal, and nothing at all in a pipe or a log. */
export class ProgressBar {
  /** Where the present stage stood when it was first seen to move, so that kept work and start-up do not count. */
  private origin?: Progress & { time: number };
  private latest?: Progress;
  private drawnAt = -Infinity;

  constructor(
    private readonly stream: Pick<NodeJS.WriteStream, 'isTTY' | 'columns' | 'write'> = process.stderr,
    private readonly now = (): number => performance.now(),
  ) {}

  show(progress: Progress): void {
    const { label, fraction } = progress;
    const time = this.now();
    const isSameStage = label === this.latest?.label && fraction >= this.latest.fraction;
    this.origin = isSameStage ? (this.origin ?? { ...progress, time }) : undefined;
    this.latest = progress;
    if (!this.stream.isTTY || time - this.drawnAt < redrawMilliseconds) return;
    this.drawnAt = time;
    const bar = '█'.repeat(Math.floor(Math.min(1, fraction) * barWidth)).padEnd(barWidth, '░');
    const gauge = ` ${bar} ${Math.floor(100 * fraction)}%${this.timeLeft(fraction, time)}`;
    // A line that wraps could not be drawn over.
    const width = (this.stream.columns || 80) - 1;
    this.stream.write(clearLine + `${label.slice(0, Math.max(0, width - gauge.length))}${gauge}`.slice(0, width));
  }

  /** Prints a line in the bar's place. The bar comes back below it. */
  say(message: string): void {
    this.clear();
    this.stream.write(`${message}\n`);
  }

  clear(): void {
    if (this.drawnAt > -Infinity) this.stream.write(clearLine);
    this.drawnAt = -Infinity;
  }

  private timeLeft(fraction: number, time: number): string {
    const { origin } = this;
    if (!origin || time - origin.time < 1000 || fraction <= origin.fraction) return '';
    return `, ${duration((((time - origin.time) / 1000) * (1 - fraction)) / (fraction - origin.fraction))} left`;
  }
}
