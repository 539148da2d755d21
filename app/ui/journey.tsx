// The journey of the present page. Links to the entry forms get it from here, and not by hand.
import { Link, useActionData, useLocation, useMatches, useSearchParams } from '@remix-run/react'
import {
  createContext,
  useContext,
  useEffect,
  useState,
  type ComponentProps,
  type ReactElement,
  type ReactNode,
} from 'react'
import type { FormReply } from '~/http/form-reply'
import { journeyUrl, type Journey } from '~/input/journey'
import { fromHref } from '~/input/redirect'
import { useSite } from './site'

const ENTRY_FORMS = ['/login', '/signup', '/magic-link', '/forgot-password']

const TypedAddress = createContext<string | undefined>(undefined)

export function isEntryForm(path: string): boolean {
  return ENTRY_FORMS.includes(path)
}

/** Follows what is typed as the address of an entry form. */
export function TypedAddressProvider({ children }: { children: ReactNode }): ReactElement {
  const { pathname } = useLocation()
  const [typed, setTyped] = useState<{ at: string; email: string }>()
  useEffect(() => {
    if (!isEntryForm(pathname)) return
    function read(): void {
      const email = document.querySelector<HTMLInputElement>('input[name=email]')?.value
      setTyped(email === undefined ? undefined : { at: pathname, email })
    }
    // It may have been typed before the scripts had loaded.
    read()
    document.addEventListener('input', read)
    return () => document.removeEventListener('input', read)
  }, [pathname])
  const email = typed?.at === pathname ? typed.email : undefined
  return <TypedAddress.Provider value={email}>{children}</TypedAddress.Provider>
}

/** From what is typed, else the `journey` that the page's loader returns, else the URL. */
export function useJourney(): Journey {
  const site = useSite()
  const typed = useContext(TypedAddress)
  const { pathname } = useLocation()
  const [query] = useSearchParams()
  const href = query.get('redirectTo')
  const loaded = (useMatches().at(-1)?.data as { journey?: Journey } | undefined)?.journey
  const reply = useActionData<FormReply>()
  const posted = isEntryForm(pathname) ? (reply?.result?.initialValue?.email as string) : undefined
  return {
    email: typed ?? posted ?? loaded?.email ?? query.get('email') ?? undefined,
    redirectTo: loaded?.redirectTo ?? (href && fromHref(site, href)),
  }
}

/** Makes the URL of a page on this journey. Only an entry form takes the address. */
export function useJourneyUrl(): (path: string, email?: string) => string {
  const site = useSite()
  const journey = useJourney()
  return (path, email = isEntryForm(path) ? journey.email : undefined) =>
    journeyUrl(site, path, { ...journey, email })
}

/** Adds the journey to the bare path of an entry form, and leaves any other URL as it is. */
export function useOnJourney(to: string): string {
  const toUrl = useJourneyUrl()
  return isEntryForm(to) ? toUrl(to) : to
}

export function JourneyLink({
  to,
  ...props
}: ComponentProps<typeof Link> & { to: string }): ReactElement {
  return <Link to={useJourneyUrl()(to)} {...props} />
}
