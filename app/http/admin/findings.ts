/** One line of `countersign doctor`. */
export interface Finding {
  check: string
  status: 'ok' | 'warning' | 'failed'
  detail: string
}
