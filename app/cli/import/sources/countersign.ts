// Recognises what `users export` writes. Its columns have our own names.
import { simplifyName } from '../rows/record'
import type { Source } from './source'

const START = /^email,id,name,(passwordhash,)?emailverified,groups,createdat(,|$)/

export const countersign: Source = {
  name: "Countersign's own format",
  recognises: ({ records }) => START.test(records[0]?.columns.map(simplifyName).join() ?? ''),
  read: () => ({ trustsUsername: true }),
}
