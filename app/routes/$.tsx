import { notFound } from '~/http/guards'
import { titled } from '~/ui/site'

export { ErrorPage as default, ErrorPage as ErrorBoundary } from '~/ui/error-page'

export const meta = titled('title.notFound')
export const loader = notFound
export const action = notFound
