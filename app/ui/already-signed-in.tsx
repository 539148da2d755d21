import { Link, useLoaderData } from '@remix-run/react'
import type { ReactElement } from 'react'
import type { SignedInPage } from '~/http/signed-in'
import { Note, Verbatim } from './card'
import { Message } from './message'
import { useTranslator } from './site'

/** Stands above an entry form whose loader is `loadSignedIn`. */
export function AlreadySignedIn(): ReactElement | null {
  const t = useTranslator()
  const { signedIn, changesAddress } = useLoaderData<SignedInPage>()
  if (!signedIn) return changesAddress ? <Note tone="plain">{t('login.useOldAddress')}</Note> : null
  const values = { email: <Verbatim>{signedIn.email}</Verbatim> }
  if (!signedIn.next)
    return (
      <Note tone="plain">
        <Message id="login.refused" values={values} />
      </Note>
    )
  return (
    <>
      <Note tone="good">
        <Message id="login.already" values={values} />
      </Note>
      <Link to={signedIn.next} reloadDocument className="button">
        {t('common.continue')}
      </Link>
      <p className="or">{t('login.anotherAccount')}</p>
    </>
  )
}
