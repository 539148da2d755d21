import type { ReactElement } from 'react'
import type { AccountData } from '~/http/views'
import { Row, Section, When } from '../account'
import { ActionForm, Button } from '../form'
import { Message } from '../message'
import { useTranslator } from '../site'

export function ConnectedApps({
  connectedApps,
}: Pick<AccountData, 'connectedApps'>): ReactElement | null {
  const t = useTranslator()
  if (connectedApps.length === 0) return null
  return (
    <Section title={t('apps.title')}>
      {connectedApps.map(({ id, name, lastSignInAt }) => (
        <Row
          key={id}
          title={<bdi translate="no">{name}</bdi>}
          detail={<Message id="apps.lastSignIn" values={{ date: <When at={lastSignInAt} /> }} />}
        >
          <ActionForm intent="disconnect" id={id}>
            <Button look="secondary" label={t('apps.disconnectNamed', { name })}>
              {t('apps.disconnect')}
            </Button>
          </ActionForm>
        </Row>
      ))}
    </Section>
  )
}
