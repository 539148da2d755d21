// Durations, dates and lists, as each language writes them.
import { DAY, HOUR, MINUTE, SECOND } from '~/base/time'
import { isolate, type Translator } from './translator'

type Round = (n: number) => number
type Unit = 'day' | 'hour' | 'minute' | 'second'

const kept = new Map<string, unknown>()

/** Making a formatter is slow, and so is formatting a span, of which there are few. */
function cached<T>(key: string, make: () => T): T {
  if (!kept.has(key)) kept.set(key, make())
  return kept.get(key) as T
}

function inBestUnit(ms: number, round: Round): [count: number, unit: Unit] {
  if (ms >= 2 * DAY) return [round(ms / DAY), 'day']
  if (ms >= 2 * HOUR) return [round(ms / HOUR), 'hour']
  if (ms >= MINUTE) return [round(ms / MINUTE), 'minute']
  return [Math.max(1, round(ms / SECOND)), 'second']
}

/**
 * The values for `{duration}` ("7 days") and `{wait}` ("in 7 days"), which many languages inflect
 * differently. A wait rounds up; pass `Math.round` for a lifetime.
 */
export function formatSpan(
  { locale }: Translator,
  ms: number,
  round: Round = Math.ceil,
): { duration: string; wait: string } {
  const [count, unit] = inBestUnit(ms, round)
  const options = { style: 'unit', unit, unitDisplay: 'long' } as const
  const plain = cached(`${unit} ${locale}`, () => new Intl.NumberFormat(locale, options))
  const relative = cached(`wait ${locale}`, () => new Intl.RelativeTimeFormat(locale))
  return cached(`${count} ${unit} ${locale}`, () => ({
    duration: plain.format(count),
    wait: relative.format(count, unit),
  }))
}

/** "Mar 1, 2026, 2:05 PM UTC", for where the reader's time zone is not known. */
export function formatUtc({ locale }: Pick<Translator, 'locale'>, moment: Date): string {
  const options = { dateStyle: 'medium', timeStyle: 'short', timeZone: 'UTC' } as const
  const formatter = cached(`date ${locale}`, () => new Intl.DateTimeFormat(locale, options))
  return `${formatter.format(moment)} UTC`
}

/** "a and b", or with `disjunction` "a or b". */
export function formatList(
  { locale, direction }: Translator,
  items: string[],
  type: Intl.ListFormatType = 'conjunction',
): string {
  const formatter = cached(`${type} ${locale}`, () => new Intl.ListFormat(locale, { type }))
  return formatter.format(items.map((item) => isolate(item, direction)))
}
