// The findings of `doctor` for the console, from inside the running server.
import { setTimeout as sleep } from 'node:timers/promises'
import { hasExpired, MINUTE, SECOND } from '~/base/time'
import type { Finding } from '~/http/admin/findings'
import type { Wired } from '../wire'
import { examineDatabase, examineProviders, examineSettings } from './checks'

/** A check counts against the provider's rate limit, which the codes need. */
const ASK_PROVIDERS_EVERY = MINUTE
const PATIENCE = 2 * SECOND

const NO_ANSWER: Finding = {
  check: 'providers',
  status: 'warning',
  detail: 'A provider has not answered the check yet. Reload in a moment to see its result.',
}

export function problemFinder(wired: Wired): () => Promise<Finding[]> {
  const { settings, transports, app, themeWarnings } = wired
  let asked: { at: Date; findings: Promise<Finding[]> } | undefined
  return async () => {
    if (!asked || hasExpired(asked.at, ASK_PROVIDERS_EVERY))
      asked = { at: new Date(), findings: examineProviders(settings, transports, app.providers) }
    const findings = await Promise.all([
      examineSettings(settings, themeWarnings),
      examineDatabase(wired),
      Promise.race([asked.findings, sleep(PATIENCE, [NO_ANSWER], { ref: false })]),
    ])
    return findings.flat().filter(({ status }) => status !== 'ok')
  }
}
