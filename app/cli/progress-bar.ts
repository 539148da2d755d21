const WIDTH = 24

/** On standard error. A terminal gets one line that is redrawn, and a log a line for each tenth. */
export class ProgressBar {
  readonly #isTerminal = process.stderr.isTTY
  #lastStep = 0

  update(share: number, label: string): void {
    const step = Math.floor(share * (this.#isTerminal ? 1000 : 10))
    if (step === this.#lastStep) return
    this.#lastStep = step
    const bar = '#'.repeat(Math.floor(share * WIDTH)).padEnd(WIDTH, '-')
    const text = `[${bar}] ${String(Math.floor(share * 100)).padStart(3)}%  ${label}`
    this.clear()
    process.stderr.write(this.#isTerminal ? text : `${text}\n`)
  }

  /** Prints a line in place of the bar, which comes back at its next step. */
  print(text: string): void {
    this.clear()
    console.error(text)
  }

  clear(): void {
    if (this.#isTerminal) process.stderr.write('\r\x1b[K')
  }
}
