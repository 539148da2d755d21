import type { ReactElement } from 'react'
import { Message } from '../message'
import { useTranslator } from '../site'

/** `provedInbox` means that any open take-back link is already offered on the page. */
export function LostAuthenticator({
  provedInbox,
  takesBack,
}: {
  provedInbox: boolean
  takesBack: boolean
}): ReactElement {
  const t = useTranslator()
  return (
    <details className="help small">
      <summary>{t('twoFactor.lost')}</summary>
      <p>{t(takesBack ? 'twoFactor.lostUseCodes' : 'twoFactor.lostUseCodesOrPasskey')}</p>
      {!provedInbox && (
        <p>
          <Message id="twoFactor.notYours" to="/forgot-password" />
        </p>
      )}
      <p>{t('twoFactor.otherwise')}</p>
    </details>
  )
}
