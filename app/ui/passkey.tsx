import type * as WebAuthn from '@simplewebauthn/browser'
import { useActionData, useLocation } from '@remix-run/react'
import { useEffect, useRef, useState, type ReactElement, type ReactNode } from 'react'
import { MINUTE } from '~/base/time'
import type { Translator } from '~/i18n/translator'
import { withQuery } from '~/input/redirect'
import { Note } from './card'
import { ActionForm, Button } from './form'
import { Message } from './message'
import { useSite, useTranslator } from './site'

/** Shorter than a challenge lives. */
const AUTOFILL_RENEWAL = 8 * MINUTE

const library = () => import('@simplewebauthn/browser')

/** `confirm` offers only the passkeys of the account that is signed in. */
type SignIn = 'sign-in' | 'confirm'

async function optionsTo<Options>(ceremony: 'add' | SignIn): Promise<Options> {
  const response = await fetch(`/passkey-options/${ceremony}`)
  const body = (await response.json()) as { options: Options; message?: string; reason?: string }
  if (body.reason === 'confirm-first') {
    const redirectTo = location.pathname + location.search
    // The prompt needs a press of its button, so it cannot open by itself afterwards.
    return new Promise(() => location.assign(withQuery('/account/confirm', { redirectTo })))
  }
  if (!response.ok) throw Object.assign(new Error(body.message), { name: 'Refused' })
  return body.options
}

async function authenticate(ceremony: SignIn, useBrowserAutofill = false): Promise<object> {
  const optionsJSON = await optionsTo<WebAuthn.PublicKeyCredentialRequestOptionsJSON>(ceremony)
  return (await library()).startAuthentication({ optionsJSON, useBrowserAutofill })
}

async function register(): Promise<object> {
  const optionsJSON = await optionsTo<WebAuthn.PublicKeyCredentialCreationOptionsJSON>('add')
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
function WrongOrigin({ siteUrl }: { siteUrl: string }): ReactElement {
  const { pathname, search } = useLocation()
  return (
    <Message
      id="passkey.wrongOrigin"
      values={{
        url: (
          <a href={siteUrl + pathname + search} translate="no" dir="ltr">
            {siteUrl}
          </a>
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
  ask(): Promise<object>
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
  const { url } = useSite()
  const t = useTranslator()
  const refusedPasskey = useActionData<{ formId?: string }>()?.formId === `form-${intent}`

  useEffect(() => {
    if (!autofill || refusedPasskey) return
    const offer = () =>
      void library()
        .then(async ({ browserSupportsWebAuthnAutofill }) => {
          if (await browserSupportsWebAuthnAutofill())
            post(input.current, await authenticate('sign-in', true))
        })
        .catch(() => undefined)
    offer()
    const timer = setInterval(offer, AUTOFILL_RENEWAL)
    return () => {
      clearInterval(timer)
      void library().then(({ WebAuthnAbortService }) => WebAuthnAbortService.cancelCeremony())
    }
  }, [autofill, refusedPasskey])

  function run(): void {
    if (location.origin !== url) return setProblem(<WrongOrigin siteUrl={url} />)
    setProblem(undefined)
    ask().then(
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
    <Ceremony intent="passkey" ask={() => authenticate(ceremony)} {...props}>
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
