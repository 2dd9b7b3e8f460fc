import { once } from "node:events";
import { Worker } from "node:worker_threads";

const LAYOUT_SECONDS = 60;

/** Graphviz on a thread of its own: a layout can take long, and only ending the thread stops it. */
export class Graphviz {
  private worker: Worker | undefined;
  private layout: AbortController | undefined;

  constructor(private readonly workerPath: string) {}

  /** The SVG for `dot`. A layout that is still under way is given up, and its promise rejected. */
  async draw(dot: string): Promise<string> {
    if (this.layout) this.stop();
    this.worker ??= new Worker(this.workerPath);
    const layout = new AbortController();
    this.layout = layout;
    const timer = setTimeout(() => layout.abort(), LAYOUT_SECONDS * 1000);
    try {
      this.worker.postMessage(dot);
      const [svg] = await once(this.worker, "message", { signal: layout.signal });
      this.layout = undefined;
      return svg;
    } catch (error) {
      const reason = layout.signal.aborted ? `it takes over ${LAYOUT_SECONDS} seconds` : error;
      if (this.layout === layout) this.stop();
      throw new Error(`Graphviz could not lay this picture out: ${reason}.`);
    } finally {
      clearTimeout(timer);
    }
  }

  stop(): void {
    this.layout?.abort();
    // Nobody waits for its outcome now, and an error with no listener would be thrown here.
    void this.worker?.on("error", () => {}).terminate();
    this.layout = undefined;
    this.worker = undefined;
  }
}
