import type { ReactElement } from 'react'
import { Row, Section, When } from '../account'
import { ActionForm, Button } from '../form'
import { Message } from '../message'
import { useTranslator } from '../site'

interface App {
  id: string
  name: string
  lastSignInAt: string
}

export function ConnectedApps({ apps }: { apps: App[] }): ReactElement | null {
  const t = useTranslator()
  if (apps.length === 0) return null
  return (
    <Section title={t('apps.title')}>
      {apps.map(({ id, name, lastSignInAt }) => (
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
