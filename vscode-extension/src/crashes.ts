const MOST_RESTARTS = 2;
const WINDOW_MILLISECONDS = 3 * 60 * 1000;

/** Tells a server that crashed once from one that will only crash again. */
export class CrashHistory {
  private times: number[] = [];

  /** Records a crash, and says whether to restart. */
  record(now: number): boolean {
    this.times = [...this.times.filter((time) => now - time < WINDOW_MILLISECONDS), now];
    return this.times.length <= MOST_RESTARTS;
  }
}
