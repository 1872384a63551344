const SPINNER = '-\\|/';
const CLEAR_LINE = '\r\x1b[K';
const TICK_MS = 100;
/** In a log, work is named once it has lasted this long, and then again at these intervals. */
const FIRST_LINE_MS = { work: 10_000, step: 2000 };
const NEXT_LINE_MS = 30_000;

export interface ProgressStream {
  readonly columns?: number;
  write(text: string): unknown;
}

interface Activity {
  readonly label: string;
  readonly start: number;
  nextLine: number;
}

/** Shows what is taking time: as one live line on a terminal, and as a plain line now and then elsewhere. */
export class Progress {
  readonly #activities = new Map<keyof typeof FIRST_LINE_MS, Activity>();
  #timer: NodeJS.Timeout | undefined;
  #frame = 0;
  #isDrawn = false;

  constructor(
    private readonly stream: ProgressStream,
    private readonly isLive: boolean,
  ) {}

  /** Takes the live line away, so that other text can be written. */
  clear(): void {
    if (this.#isDrawn) this.stream.write(CLEAR_LINE);
    this.#isDrawn = false;
  }

  /** A step, such as an install, is shown in place of the work that it is part of. No label ends it. */
  show(kind: keyof typeof FIRST_LINE_MS, label?: string): void {
    const start = performance.now();
    if (label) this.#activities.set(kind, { label, start, nextLine: start + FIRST_LINE_MS[kind] });
    else if (!this.#activities.delete(kind)) return;
    const work = this.#activities.get('work');
    if (work) work.nextLine = start + FIRST_LINE_MS.work;
    clearInterval(this.#timer);
    this.clear();
    if (this.#activities.size === 0) return;
    this.#timer = setInterval(() => this.#tick(), TICK_MS).unref();
    this.#tick();
  }

  #tick(): void {
    const activity = this.#activities.get('step') ?? this.#activities.get('work');
    if (!activity) return;
    const now = performance.now();
    const seconds = Math.floor((now - activity.start) / 1000);
    const text = seconds > 0 ? `${activity.label} (${seconds} s so far)` : activity.label;
    if (this.isLive) {
      const line = `${SPINNER[this.#frame++ % SPINNER.length]} ${text}`;
      this.stream.write(CLEAR_LINE + line.slice(0, (this.stream.columns || 80) - 1));
      this.#isDrawn = true;
    } else if (now >= activity.nextLine) {
      activity.nextLine = now + NEXT_LINE_MS;
      this.stream.write(`${text}\n`);
    }
  }
}
