import { useSearchParams } from '@remix-run/react'
import type { ReactElement } from 'react'
import type { TakeBackView } from '~/http/recovery'
import { When } from '../account'
import { Note, Page, Verbatim } from '../card'
import { ActionForm, Button } from '../form'
import { NewPasswordField, Username } from '../password-field'
import { ChangeList } from './changes'

export function TakeBackPage({
  target,
  view,
}: {
  target: string
  view: TakeBackView
}): ReactElement {
  const { changes, more, own, asksForAuthenticator, canConfirm } = view
  const confirmedAnother = useSearchParams()[0].get('done') === 'confirmed'
  return (
    <Page
      title="Take the account back"
      lead={
        <>
          The account goes back to <Verbatim>{target}</Verbatim>, with the ways to sign in that it
          had before {changes.length > 1 ? 'these changes' : 'this change'}. Every device is signed
          out.
        </>
      }
    >
      {confirmedAnother && (
        <Note tone="good">
          That change is confirmed. What is listed here was done in another browser, so check it
          too.
        </Note>
      )}
      <ChangeList changes={changes} more={more} />
      <ActionForm>
        <Username address={target} />
        <NewPasswordField label="New password" />
        <Button>Undo the change</Button>
        {asksForAuthenticator && (
          <p className="soft small">
            Next we ask for the authenticator app that the account had before, or one of its
            recovery codes. Nothing changes until then.
          </p>
        )}
      </ActionForm>
      {canConfirm && (
        <>
          <p className="or">or</p>
          <ActionForm intent="confirm">
            <p className="soft small">
              Did you make the change of <When at={own.createdAt} /> yourself (
              {own.description.toLowerCase()})? Saying so ends this link, so that nobody who gets
              into this inbox can use it. You have to be signed in.
            </p>
            <Button look="secondary">This was me</Button>
          </ActionForm>
        </>
      )}
    </Page>
  )
}
