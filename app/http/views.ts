// The types of what flows return, as a page gets it from its loader. Dates are strings by then.
import type { SerializeFrom } from '@remix-run/node'
import type { AuditItem } from '~/flows/admin/audit-log'
import type { ClientItem } from '~/flows/admin/clients'
import type { Overview } from '~/flows/admin/overview'
import type { LinkPage } from '~/flows/links/follow-link'
import type { Account } from '~/flows/rules/describe-account'

export type { Credentials } from '~/flows/admin/clients'

export type AccountData = SerializeFrom<Account>
export type AuditView = SerializeFrom<AuditItem>
export type ClientView = SerializeFrom<ClientItem>
export type LiveLinkView = SerializeFrom<Extract<LinkPage, { ok: true }>>

export type Funnel = Overview['total']
export type Stages = Funnel['slots'][number]
/** The hours or days of a period, in UTC. */
export type Axis = Pick<Overview, 'span' | 'starts'>
