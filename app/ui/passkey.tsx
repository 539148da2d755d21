import type * as WebAuthn from '@simplewebauthn/browser'
import { Link, useActionData, useLocation } from '@remix-run/react'
import { useEffect, useRef, useState, type ReactElement, type ReactNode } from 'react'
import { MINUTE } from '~/base/time'
import type { SiteFacts } from '~/http/site'
import type { Translator } from '~/i18n/translator'
import { journeyUrl } from '~/input/journey'
import { fromHref, toHref } from '~/input/redirect'
import { Note } from './card'
import { ActionForm, Button } from './form'
import { Message } from './message'
import { useSite, useTranslator } from './site'

/** Shorter than a challenge lives. */
const AUTOFILL_RENEWAL = 8 * MINUTE

const library = () => import('@simplewebauthn/browser')

/** `confirm` offers only the passkeys of the account that is signed in. */
type SignIn = 'sign-in' | 'confirm'

async function optionsTo<Options>(site: SiteFacts, ceremony: 'add' | SignIn): Promise<Options> {
  const response = await fetch(toHref(site, `/passkey-options/${ceremony}`))
  const body = (await response.json()) as { options: Options; message?: string; reason?: string }
  if (body.reason === 'confirm-first') {
    const redirectTo = fromHref(site, location.pathname + location.search)
    const confirm = journeyUrl(site, '/account/confirm', { redirectTo })
    // The prompt needs a press of its button, so it cannot open by itself afterwards.
    return new Promise(() => location.assign(toHref(site, confirm)))
  }
  if (!response.ok) throw Object.assign(new Error(body.message), { name: 'Refused' })
  return body.options
}

async function authenticate(
  site: SiteFacts,
  ceremony: SignIn,
  useBrowserAutofill = false,
): Promise<object> {
  const optionsJSON = await optionsTo<WebAuthn.PublicKeyCredentialRequestOptionsJSON>(
    site,
    ceremony,
  )
  return (await library()).startAuthentication({ optionsJSON, useBrowserAutofill })
}

async function register(site: SiteFacts): Promise<object> {
  const optionsJSON = await optionsTo<WebAuthn.PublicKeyCredentialCreationOptionsJSON>(site, 'add')
  return (await library()).startRegistration({ optionsJSON })
}

function explain({ name, message }: Error, t: Translator): string {
  if (name === 'Refused' && message) return message
  if (name === 'TypeError' && !navigator.onLine) return t('error.connection')
  if (name === 'InvalidStateError') return t('passkey.exists')
  if (name === 'NotAllowedError' || name === 'AbortError') return t('passkey.closed')
  if (name === 'NotSupportedError' || name === 'ConstraintError' || !window.PublicKeyCredential)
    return t('passkey.unsupported')
  return t('passkey.failed')
}

/** A passkey belongs to one host name, and the server accepts it from one origin. */
function WrongOrigin(): ReactElement {
  const { url } = useSite()
  const { pathname, search } = useLocation()
  return (
    <Message
      id="passkey.wrongOrigin"
      values={{
        url: (
          <Link to={url + pathname + search} reloadDocument translate="no" dir="ltr">
            {url}
          </Link>
        ),
      }}
    />
  )
}

function post(input: HTMLInputElement | null, credential: object): void {
  if (!input) return
  input.value = JSON.stringify(credential)
  input.form?.requestSubmit()
}

interface CeremonyProps {
  intent: string
  ask(site: SiteFacts): Promise<object>
  /** Also offers passkeys in the autofill list of the page's address field. */
  autofill?: boolean
  look?: 'primary' | 'secondary'
  /** Follows the message that the prompt has failed. */
  ifLost?: ReactNode
  children: ReactNode
}

/** A button that runs the browser's prompt, and a form that posts its answer. */
function Ceremony({ intent, ask, autofill, look, ifLost, children }: CeremonyProps): ReactElement {
  const input = useRef<HTMLInputElement>(null)
  const [problem, setProblem] = useState<ReactNode>()
  const site = useSite()
  const t = useTranslator()
  const refusedPasskey = useActionData<{ formId?: string }>()?.formId === `form-${intent}`

  useEffect(() => {
    if (!autofill || refusedPasskey) return
    const offer = () =>
      void library()
        .then(async ({ browserSupportsWebAuthnAutofill }) => {
          if (await browserSupportsWebAuthnAutofill())
            post(input.current, await authenticate(site, 'sign-in', true))
        })
        .catch(() => undefined)
    offer()
    const timer = setInterval(offer, AUTOFILL_RENEWAL)
    return () => {
      clearInterval(timer)
      void library().then(({ WebAuthnAbortService }) => WebAuthnAbortService.cancelCeremony())
    }
  }, [site, autofill, refusedPasskey])

  function run(): void {
    if (location.origin !== site.origin) return setProblem(<WrongOrigin />)
    setProblem(undefined)
    ask(site).then(
      (credential) => post(input.current, credential),
      (error: Error) => setProblem(explain(error, t)),
    )
  }

  return (
    <ActionForm intent={intent} className="stack needs-script">
      <input type="hidden" name="credential" ref={input} />
      {problem && (
        <Note tone="bad">
          {problem} {ifLost}
        </Note>
      )}
      <Button look={look} onClick={run}>
        {children}
      </Button>
    </ActionForm>
  )
}

interface SignInProps extends Partial<Omit<CeremonyProps, 'intent' | 'ask'>> {
  ceremony?: SignIn
}

export function PasskeySignIn({
  ceremony = 'sign-in',
  children,
  ...props
}: SignInProps): ReactElement {
  const t = useTranslator()
  return (
    <Ceremony intent="passkey" ask={(site) => authenticate(site, ceremony)} {...props}>
      {children ?? t('passkey.use')}
    </Ceremony>
  )
}

export function AddPasskey({ look }: Pick<CeremonyProps, 'look'>): ReactElement {
  const t = useTranslator()
  return (
    <Ceremony intent="add" ask={register} look={look}>
      {t('passkey.add')}
    </Ceremony>
  )
}
