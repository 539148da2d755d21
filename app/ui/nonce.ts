import { createContext } from 'react'

/** Lets Remix's inline scripts through the content security policy. Empty in the browser. */
export const NonceContext = createContext<string>('')
