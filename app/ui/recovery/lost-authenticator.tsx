import type { ReactElement } from 'react'
import { Message } from '../message'
import { useSite, useTranslator } from '../site'

export function LostAuthenticator({ takesBack }: { takesBack: boolean }): ReactElement {
  const t = useTranslator()
  const askAt = useSite().passwordMode === 'off' ? '/magic-link' : '/forgot-password'
  return (
    <details className="help small">
      <summary>{t('twoFactor.lost')}</summary>
      <p>{t(takesBack ? 'twoFactor.lostUseCodes' : 'twoFactor.lostUseCodesOrPasskey')}</p>
      {!takesBack && (
        <p>
          <Message id="twoFactor.notYours" to={askAt} />
        </p>
      )}
      <p>{t('twoFactor.otherwise')}</p>
    </details>
  )
}
