import yoctoSpinner from "yocto-spinner";

/** Long steps on standard error: a live line in a terminal, and elsewhere a line for each stage. */
export class Activity {
  private readonly steps = new Map<string, string>();
  private readonly spinner = process.stderr.isTTY
    ? yoctoSpinner({ handleSignals: false })
    : undefined;

  /**
   * Shows a step. The text before a comma names the stage, and the rest is the progress within it.
   */
  show(subject: string, text: string): void {
    const [stage] = text.split(",");
    if (!this.spinner && this.steps.get(subject)?.split(",")[0] !== stage)
      process.stderr.write(`${subject}: ${text}\n`);
    this.steps.set(subject, text);
    if (this.spinner)
      this.spinner.start().text = [...this.steps].map((step) => step.join(": ")).join("; ");
  }

  /** Clears the line, so that a result can be printed. */
  end(subject: string): void {
    this.steps.delete(subject);
    this.spinner?.stop();
  }
}
