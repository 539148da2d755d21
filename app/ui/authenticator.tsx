import { Link } from '@remix-run/react'
import { useState, type ReactElement } from 'react'
import { AccountCard } from './account'
import { CodeField } from './code-field'
import { ActionForm, Button } from './form'
import { useSite } from './site'

export interface Setup {
  key: string
  uri: string
  /** The QR code, as a data URL. */
  image: string
}

export function AuthenticatorSetup({
  setup,
  replacing,
}: {
  setup: Setup
  replacing: boolean
}): ReactElement {
  return (
    <AccountCard
      title="Set up an authenticator app"
      lead={`Scan this with an authenticator app or a password manager, then enter the code it shows.${replacing ? ' Your present app works until then.' : ''}`}
    >
      <img className="qr" src={setup.image} width={200} height={200} alt="QR code with your key" />
      <div className="centered">
        <p className="soft small">
          Cannot scan it? <a href={setup.uri}>Open it in your app</a>, or type this key:
        </p>
        <code className="key" translate="no">
          {setup.key.replace(/(.{4})(?=.)/g, '$1 ')}
        </code>
      </div>
      <ActionForm>
        <CodeField digits={6} />
        <Button>Turn on</Button>
      </ActionForm>
    </AccountCard>
  )
}

export function RecoveryCodes({ codes }: { codes: string[] }): ReactElement {
  const { name } = useSite()
  const [copy, setCopy] = useState('Copy')
  const text = `Recovery codes for ${name}. Each works once.\n\n${codes.join('\n')}\n`
  const copyAll = async () => navigator.clipboard.writeText(text)

  return (
    <AccountCard
      title="Save your recovery codes"
      lead="If you lose your authenticator app, each of these takes its place once. They are shown only now."
    >
      <ul className="recovery-codes" translate="no">
        {codes.map((code) => (
          <li key={code}>
            <code>{code}</code>
          </li>
        ))}
      </ul>
      <div className="pair">
        <button
          type="button"
          className="button button-secondary needs-script"
          aria-live="polite"
          onClick={() =>
            void copyAll().then(
              () => setCopy('Copied'),
              () => setCopy('Not copied'),
            )
          }
        >
          {copy}
        </button>
        <a
          className="button button-secondary"
          download="recovery-codes.txt"
          href={`data:text/plain;charset=utf-8,${encodeURIComponent(text)}`}
        >
          Download
        </a>
      </div>
      <Link to="/account" className="button">
        I have saved them
      </Link>
    </AccountCard>
  )
}
