import type { Config } from '@react-router/dev/config'

// Without this flag, React Router removes `?index` from a URL, which some forms under /auth need.
export default { future: { v8_passThroughRequests: true } } satisfies Config
