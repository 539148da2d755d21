import type { ReactElement } from 'react'
import { Row } from '../account'
import { ActionForm, Button } from '../form'
import { useTranslator } from '../site'

interface Props {
  accounts: { id: string; providerName: string; label: string }[]
}

export function LinkedAccounts({ accounts }: Props): ReactElement | null {
  const t = useTranslator()
  if (accounts.length === 0) return null
  return (
    <ul className="rows">
      {accounts.map(({ id, providerName, label }) => (
        <Row
          key={id}
          title={<bdi translate="no">{providerName}</bdi>}
          detail={<bdi translate="no">{label}</bdi>}
        >
          <ActionForm intent="unlink" id={id}>
            <Button
              look="secondary"
              label={t('sso.unlinkNamed', { provider: providerName, label })}
            >
              {t('sso.unlink')}
            </Button>
          </ActionForm>
        </Row>
      ))}
    </ul>
  )
}

/** After a new password, which locks none of them out. */
export function LinkedAccountReview({ accounts }: Props): ReactElement | null {
  const t = useTranslator()
  if (accounts.length === 0) return null
  return (
    <section className="choices">
      <h2>{t('title.linked')}</h2>
      <p className="note note-warning">{t('sso.reviewLead')}</p>
      <LinkedAccounts accounts={accounts} />
    </section>
  )
}
