import type { ReactElement } from 'react'
import { Row, When } from '../account'
import { ActionForm, Button } from '../form'

interface Passkey {
  id: string
  name: string
  createdAt: string
}

/** After a new password, which locks out no passkey. */
export function PasskeyReview({ passkeys }: { passkeys: Passkey[] }): ReactElement | null {
  if (passkeys.length === 0) return null
  return (
    <section className="choices">
      <h2>Passkeys that still sign in</h2>
      <p className="note note-warning">
        A passkey works without the password. Remove any that is not yours.
      </p>
      <ul className="rows">
        {passkeys.map(({ id, name, createdAt }) => (
          <Row
            key={id}
            title={name}
            detail={
              <>
                Added <When at={createdAt} />
              </>
            }
          >
            <ActionForm intent="remove" id={id}>
              <Button look="secondary" label={`Remove ${name}`}>
                Remove
              </Button>
            </ActionForm>
          </Row>
        ))}
      </ul>
    </section>
  )
}
