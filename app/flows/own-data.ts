import type { Tx } from '~/db/database'

type Section = (tx: Tx, userId: string) => Promise<unknown>

/** More sections for "Download your data". A clone may have filled it in; the hook `exportData` needs no edit. */
export const exportSections: Record<string, Section> = {}
