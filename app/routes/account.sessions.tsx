import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import { endOtherSessions, type AccountView } from '~/flows/account/page'
import type { Account } from '~/flows/rules/describe-account'
import { fields } from '~/http/fields'
import { requireAccount } from '~/http/guards'
import { andThen, submit } from '~/http/submit'
import { AccountCard, SessionRow } from '~/ui/account'
import { Note } from '~/ui/card'
import { useResult } from '~/ui/carried-over'
import { ActionForm, Button } from '~/ui/form'
import { titled, useTranslator } from '~/ui/site'
import * as z from 'zod'

const schema = z.object({ id: fields.text })

export const meta = titled('title.sessions')

export async function loader(args: LoaderFunctionArgs): Promise<
  Pick<Account, 'sessions'> &
    Pick<AccountView, 'sessionId' | 'hasPassword' | 'hasMoreSessions' | 'knowsOtherBrowsers'> & {
      hasTokens: boolean
    }
> {
  const { account, sessionId, hasPassword, hasMoreSessions, knowsOtherBrowsers } =
    await requireAccount(args, 'recent')
  return {
    sessions: account.sessions,
    sessionId,
    hasPassword,
    hasMoreSessions,
    knowsOtherBrowsers,
    hasTokens: account.connectedApps.length > 0,
  }
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor, form } = args.context
  const endsAll = form.get('intent') === 'all'
  return submit(args, schema, ({ id }) =>
    andThen(
      `/account/sessions?done=${endsAll ? 'ended-all' : 'ended'}`,
      endOtherSessions(app, visitor, endsAll ? undefined : id),
    ),
  )
}

export default function Sessions(): ReactElement {
  const t = useTranslator()
  const { sessions, sessionId, hasPassword, hasTokens, hasMoreSessions, knowsOtherBrowsers } =
    useLoaderData<typeof loader>()
  const done = useResult()
  const others = sessions.length > 1
  const advice = hasPassword ? 'sessions.lead' : 'sessions.lead.noPassword'
  return (
    <AccountCard title={t('title.sessions')} lead={t(others ? advice : 'sessions.onlyThis')}>
      {done && (
        <Note tone="good">{t(done === 'ended' ? 'sessions.ended' : 'sessions.endedAll')}</Note>
      )}
      <ul className="rows">
        {sessions.map((session) => (
          <SessionRow key={session.id} session={session} current={session.id === sessionId}>
            {session.id !== sessionId && (
              <ActionForm intent="one" id={session.id}>
                <Button look="secondary" label={t('sessions.endNamed', { device: session.device })}>
                  {t('sessions.end')}
                </Button>
              </ActionForm>
            )}
          </SessionRow>
        ))}
      </ul>
      {hasMoreSessions && <p className="soft small">{t('sessions.newestOnly')}</p>}
      {(others || hasTokens || knowsOtherBrowsers) && (
        <ActionForm intent="all">
          {hasTokens && <p className="soft small">{t('sessions.endsApps')}</p>}
          {knowsOtherBrowsers && <p className="soft small">{t('sessions.forgetsBrowsers')}</p>}
          <Button look="danger">{t('sessions.endAll')}</Button>
        </ActionForm>
      )}
    </AccountCard>
  )
}
