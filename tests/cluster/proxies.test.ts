// The files in examples/, with only their ports and certificate paths changed, in a real browser.
import { test } from 'vitest'
import { checkGuardedApp } from '../support/guarded-app'
import { proxies } from '../support/proxies'

test.each(Object.keys(proxies))(
  '%s guards an app: only proved addresses at the company get through, to the URL they asked for',
  (proxy) => checkGuardedApp(proxies[proxy]),
)
