import type { Tx } from '~/db/database'

type Section = (tx: Tx, userId: string) => Promise<unknown>

/** What your own tables add to "Download your data", by name. See docs/own-routes.md. */
export const exportSections: Record<string, Section> = {}
