import { destination as toFile, pino, type DestinationStream, type Logger } from 'pino'

/** A full disk under the log loses lines; it must not take the server down too. */
function standardOutput(): DestinationStream {
  return toFile({ dest: 1, sync: true, maxLength: 1024 * 1024 }).on('error', () => {})
}

export function createLogger(level: string, destination = standardOutput()): Logger {
  const formatters = { level: (label: string) => ({ level: label }) }
  return pino(
    { level, formatters, base: undefined, timestamp: pino.stdTimeFunctions.isoTime },
    destination,
  )
}
