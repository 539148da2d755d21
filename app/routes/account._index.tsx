import type { ActionFunctionArgs, LoaderFunctionArgs } from '@remix-run/node'
import { Link, useLoaderData, useSearchParams } from '@remix-run/react'
import type { ReactElement } from 'react'
import * as z from 'zod'
import { refuse } from '~/base/outcome'
import { disconnectApp, type AccountView } from '~/flows/account/page'
import { removePasskey } from '~/flows/account/passkeys'
import { unlinkIdentity } from '~/flows/sso/link'
import { fields } from '~/http/fields'
import { queryOf, redirectToOf, requireAccount, unwrap } from '~/http/guards'
import { andThen, submit } from '~/http/submit'
import { toFieldViews, type FieldView } from '~/http/user-fields'
import { formatList } from '~/i18n/formats'
import type { MessageKey } from '~/i18n/translator'
import { journeyUrl } from '~/input/journey'
import { ActivityRow, Row, RowLink, Section, SessionRow } from '~/ui/account'
import { Note, PageAlert } from '~/ui/card'
import { useResult } from '~/ui/carried-over'
import { FieldRows } from '~/ui/field-rows'
import { ConnectedApps } from '~/ui/openid/connected-apps'
import { OpenChanges } from '~/ui/recovery/open-changes'
import { PasskeyReview } from '~/ui/recovery/passkey-review'
import { titled, useSite, useTranslator } from '~/ui/site'
import { LinkedAccountReview } from '~/ui/sso/linked-accounts'

const SESSIONS_SHOWN = 5
const AFTER_NEW_PASSWORD = ['password', 'reset', 'taken-back']

const schema = z.object({ id: fields.text })

/** By result. */
const CONFIRMATIONS: Record<string, MessageKey> = {
  name: 'done.name',
  details: 'done.details',
  email: 'done.email',
  phone: 'done.phone',
  'phone-changed': 'done.phone-changed',
  'phone-removed': 'done.phone-removed',
  password: 'done.password',
  'password-set': 'done.password-set',
  reset: 'done.reset',
  'taken-back': 'done.taken-back',
  confirmed: 'done.confirmed',
  'confirmed-some': 'takeBack.confirmedAnother',
  'authenticator-on': 'done.authenticator-on',
  'authenticator-off': 'done.authenticator-off',
  'passkeys-only-on': 'passkeysOnly.onLead',
  'passkeys-only-off': 'passkeysOnly.turnedOff',
  disconnected: 'done.disconnected',
  'passkey-removed': 'passkey.removed',
  unlinked: 'sso.unlinked',
}

export const meta = titled('title.account')

export async function loader(
  args: LoaderFunctionArgs,
): Promise<AccountView & { redirectTo: string | null; fields: FieldView[] }> {
  const { app, visitor } = args.context
  const view = await requireAccount(args)
  if (view.lacksFields) unwrap(args, refuse('fields-required'))
  const fields = toFieldViews(app, app.config.fields, visitor.t.language, view.account.fields)
  return { ...view, fields, redirectTo: redirectToOf(args) }
}

export function action(args: ActionFunctionArgs): Promise<Response> {
  const { app, visitor, form } = args.context
  if (form.get('intent') === 'disconnect')
    return submit(args, schema, ({ id }) =>
      andThen('/account?done=disconnected', disconnectApp(app, visitor, id)),
    )
  // Removes a way in from the lists that follow a new password, and returns to them.
  const unlinks = form.get('intent') === 'unlink'
  const after = queryOf(args, 'after') ?? queryOf(args, 'done')
  const done = unlinks ? 'unlinked' : 'passkey-removed'
  const here = journeyUrl(app.site, '/account', { redirectTo: redirectToOf(args) }, { after, done })
  const remove = unlinks ? unlinkIdentity : removePasskey
  return submit(args, schema, ({ id }) => andThen(here, remove(app, visitor, id)))
}

export default function Account(): ReactElement {
  const t = useTranslator()
  const { account, sessionId, hasPassword, madeChangesHere, redirectTo, fields } =
    useLoaderData<typeof loader>()
  const { name, email, phone, authenticatorSince, recoveryCodesLeft, passkeys } = account
  const { passkeysOnlySince } = account
  const hasPasskeys = passkeys.length > 0
  const linked = [...new Set(account.linkedAccounts.map(({ providerName }) => providerName))]
  const site = useSite()
  const done = useResult() ?? ''
  const confirmation = Object.hasOwn(CONFIRMATIONS, done) && CONFIRMATIONS[done]
  const [query] = useSearchParams()

  return (
    <main className="page page-inner page-wide">
      <h1>{t('title.account')}</h1>
      {confirmation && (
        <Note tone="good">
          {t(done === 'taken-back' && !hasPassword ? 'done.taken-back.noPassword' : confirmation)}
        </Note>
      )}
      {(authenticatorSince || passkeysOnlySince) && recoveryCodesLeft === 0 && (
        <p className="note note-warning">
          {t(passkeysOnlySince ? 'passkeysOnly.noneLeft' : 'recoveryCodes.noneLeft')}
        </p>
      )}
      <PageAlert />
      {AFTER_NEW_PASSWORD.includes(query.get('after') ?? query.get('done') ?? '') && (
        <>
          <PasskeyReview passkeys={passkeys} />
          <LinkedAccountReview accounts={account.linkedAccounts} />
        </>
      )}
      {redirectTo && (
        <Link to={redirectTo} reloadDocument className="button">
          {t('common.continue')}
        </Link>
      )}
      <OpenChanges open={account.openChanges} madeHere={madeChangesHere} />

      <Section title={t('account.profile')}>
        <Row title={t('field.name')} detail={name ? <bdi>{name}</bdi> : t('account.notSet')}>
          <RowLink
            to="name"
            verb={name ? 'account.change' : 'account.add'}
            label={name ? 'account.changeName' : 'account.addName'}
          />
        </Row>
        <Row
          title={t('field.email')}
          detail={
            <span translate="no" dir="ltr">
              {email}
            </span>
          }
        >
          <RowLink to="email" verb="account.change" label="account.changeEmail" />
        </Row>
        {(site.phone || phone) && (
          <Row
            title={t('account.phone')}
            detail={phone ? <span dir="ltr">{phone}</span> : t('account.notSet')}
          >
            <RowLink
              to="phone"
              verb={phone ? 'account.change' : 'account.add'}
              label={phone ? 'account.changePhone' : 'account.addPhone'}
            />
          </Row>
        )}
        {account.groups.length > 0 && (
          <Row
            title={t('account.groups')}
            detail={<span translate="no">{formatList(t, account.groups)}</span>}
          >
            {account.groups.includes('admin') && (
              <Link to="/admin" className="button button-secondary">
                {t('account.console')}
              </Link>
            )}
          </Row>
        )}
      </Section>

      <FieldRows fields={fields} />

      <Section title={t('account.signingIn')}>
        {site.passwordMode !== 'off' && !passkeysOnlySince && (
          <Row
            title={t('field.password')}
            detail={t(hasPassword ? 'account.passwordDetail' : 'account.passwordDetail.noPassword')}
          >
            <RowLink
              to="password"
              verb={hasPassword ? 'account.change' : 'account.add'}
              label={hasPassword ? 'account.changePassword' : 'account.addPassword'}
            />
          </Row>
        )}
        <Row
          title={
            <>
              {t('title.authenticator')}{' '}
              {authenticatorSince && <span className="badge">{t('account.authenticatorOn')}</span>}
            </>
          }
          detail={
            authenticatorSince
              ? t('account.recoveryCodesLeft', { count: recoveryCodesLeft })
              : t('account.authenticatorDetail')
          }
        >
          <RowLink
            to="two-factor"
            verb={authenticatorSince ? 'account.manage' : 'account.setUp'}
            label={
              authenticatorSince ? 'account.manageAuthenticator' : 'account.setUpAuthenticator'
            }
          />
        </Row>
        {(site.passkeys || hasPasskeys) && (
          <Row
            title={t('title.passkeys')}
            detail={
              formatList(
                t,
                passkeys.map((key) => key.name),
              ) || t('account.passkeysDetail')
            }
          >
            <RowLink
              to="passkeys"
              verb={hasPasskeys ? 'account.manage' : 'account.add'}
              label={hasPasskeys ? 'account.managePasskeys' : 'account.addPasskeys'}
            />
          </Row>
        )}
        {hasPasskeys && (
          <Row
            title={
              <>
                {t('title.passkeysOnly')}{' '}
                {passkeysOnlySince && <span className="badge">{t('account.authenticatorOn')}</span>}
              </>
            }
            detail={
              passkeysOnlySince
                ? t('account.recoveryCodesLeft', { count: recoveryCodesLeft })
                : t('passkeysOnly.detail')
            }
          >
            <RowLink
              to="/passkeys-only"
              verb={passkeysOnlySince ? 'account.manage' : 'account.setUp'}
              label={passkeysOnlySince ? 'passkeysOnly.manage' : 'passkeysOnly.setUp'}
            />
          </Row>
        )}
        {(site.providers.length > 0 || linked.length > 0) && (
          <Row title={t('title.linked')} detail={formatList(t, linked) || t('sso.lead')}>
            <RowLink
              to="linked"
              verb={linked.length > 0 ? 'account.manage' : 'account.add'}
              label={linked.length > 0 ? 'account.manageLinked' : 'account.addLinked'}
            />
          </Row>
        )}
      </Section>

      <Section
        title={t('title.sessions')}
        action={
          <Link to="sessions" className="small">
            {t('account.manageSessions')}
          </Link>
        }
      >
        {account.sessions.slice(0, SESSIONS_SHOWN).map((session) => (
          <SessionRow key={session.id} session={session} current={session.id === sessionId} />
        ))}
      </Section>

      <ConnectedApps connectedApps={account.connectedApps} />

      {account.activity.length > 0 && (
        <Section title={t('account.activity')}>
          {account.activity.map((entry) => (
            <ActivityRow key={entry.id} {...entry} />
          ))}
        </Section>
      )}

      <Section title={t('account.data')}>
        <Row title={t('title.export')} detail={t('account.exportDetail')}>
          <RowLink to="export" verb="account.download" label="title.export" />
        </Row>
        <Row title={t('title.delete')} detail={t('account.deleteDetail')}>
          <RowLink to="delete" verb="account.delete" label="title.delete" />
        </Row>
      </Section>
    </main>
  )
}
