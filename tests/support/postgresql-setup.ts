import { startPostgresql } from './services'

export default async function setup(project) {
  const postgresql = await startPostgresql()
  project.provide('postgresql', postgresql.url)
  return postgresql.dispose
}
