import { startPostgresql } from './services'
import { COUNTING_SETTINGS, COUNTS_STATEMENTS, reportStatements, startCounting } from './statements'

export default async function setup(project) {
  const postgresql = await startPostgresql({ settings: COUNTS_STATEMENTS ? COUNTING_SETTINGS : {} })
  if (COUNTS_STATEMENTS) await startCounting(postgresql.url)
  project.provide('postgresql', postgresql.url)
  return async () => {
    try {
      if (COUNTS_STATEMENTS) await reportStatements(postgresql.url)
    } finally {
      await postgresql.dispose()
    }
  }
}
