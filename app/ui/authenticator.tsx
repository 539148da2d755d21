import { Link } from '@remix-run/react'
import { useState, type ReactElement } from 'react'
import { sentences, withoutIsolates, type MessageKey } from '~/i18n/translator'
import { toHref } from '~/input/redirect'
import { AccountCard } from './account'
import { AskFirst } from './ask-first'
import { CodeField } from './code-field'
import { ActionForm, Button } from './form'
import { Message } from './message'
import { useSite, useTranslator } from './site'

export interface Setup {
  key: string
  uri: string
  /** The QR code, as a data URL. */
  image: string
}

export function AuthenticatorSetup({
  setup,
  replacing,
}: {
  setup: Setup
  replacing: boolean
}): ReactElement {
  const site = useSite()
  const t = useTranslator()
  return (
    <AccountCard
      title={t('authenticator.setUpTitle')}
      lead={sentences(t('authenticator.setUpLead'), replacing && t('authenticator.replacing'))}
    >
      <img
        className="qr"
        src={toHref(site, setup.image)}
        width={200}
        height={200}
        alt={t('authenticator.qr')}
      />
      <div className="centered">
        <p className="soft small">
          <Message id="authenticator.cannotScan" to={setup.uri} />
        </p>
        <code className="key" translate="no" dir="ltr">
          {setup.key.replace(/(.{4})(?=.)/g, '$1 ')}
        </code>
      </div>
      <ActionForm once>
        <CodeField digits={6} />
        <Button>{t('authenticator.turnOn')}</Button>
      </ActionForm>
    </AccountCard>
  )
}

interface CodesProps {
  codes: string[]
  email: string
}

/** With buttons to copy and to download them. */
export function RecoveryCodeList({ codes, email }: CodesProps): ReactElement {
  const t = useTranslator()
  const [copy, setCopy] = useState<MessageKey>('recoveryCodes.copy')
  const account = withoutIsolates(t('recoveryCodes.fileAccount', { email }))
  const text = `${t('recoveryCodes.file')}\n${account}\n\n${codes.join('\n')}\n`
  const copyAll = async () => navigator.clipboard.writeText(text)

  return (
    <>
      <ul className="recovery-codes" translate="no" dir="ltr">
        {codes.map((code) => (
          <li key={code}>
            <code>{code}</code>
          </li>
        ))}
      </ul>
      <div className="pair">
        <button
          type="button"
          className="button button-secondary needs-script"
          aria-live="polite"
          onClick={() =>
            void copyAll().then(
              () => setCopy('recoveryCodes.copied'),
              () => setCopy('recoveryCodes.notCopied'),
            )
          }
        >
          {t(copy)}
        </button>
        <a
          className="button button-secondary"
          download="recovery-codes.txt"
          href={`data:text/plain;charset=utf-8,${encodeURIComponent(text)}`}
        >
          {t('account.download')}
        </a>
      </div>
    </>
  )
}

export function RecoveryCodes({
  next,
  signInAlone,
  ...list
}: CodesProps & { next: string; signInAlone: boolean }): ReactElement {
  const t = useTranslator()
  const lead = t(signInAlone ? 'passkeysOnly.codesLead' : 'recoveryCodes.lead')
  return (
    <AccountCard title={t('recoveryCodes.title')} lead={lead}>
      <RecoveryCodeList {...list} />
      <Link to={next} reloadDocument={next !== '/account'} className="button">
        {t('recoveryCodes.saved')}
      </Link>
    </AccountCard>
  )
}

/** Warns of codes that are used up, or that their owner may not have saved. */
export function RecoveryCodesNote({
  codes: { left, areNew },
  signInAlone,
}: {
  codes: { left: number; areNew: boolean }
  signInAlone: boolean
}): ReactElement | null {
  const t = useTranslator()
  const noneLeft = signInAlone ? 'passkeysOnly.noneLeft' : 'recoveryCodes.noneLeft'
  if (left === 0) return <p className="note note-warning">{t(noneLeft)}</p>
  return areNew ? <p className="note">{t('recoveryCodes.justMade')}</p> : null
}

/** Its route's action must handle the intent `renew`. */
export function ContinueOrRenewCodes({ next }: { next: string | null }): ReactElement {
  const t = useTranslator()
  return (
    <>
      {next && (
        <Link to={next} reloadDocument className="button">
          {t('common.continue')}
        </Link>
      )}
      <ActionForm intent="renew" once>
        <AskFirst look="secondary" question={t('authenticator.renewQuestion')}>
          {t('authenticator.renew')}
        </AskFirst>
      </ActionForm>
    </>
  )
}
