/** @type {import('@remix-run/dev').VitePluginConfig} */
export default {
  appDirectory: 'app',
  buildDirectory: process.env.BUILD_DIRECTORY ?? 'build',
  future: {
    v3_fetcherPersist: true,
    v3_relativeSplatPath: true,
    v3_throwAbortReason: true,
    // Express answers some data requests itself (429, 403, 413), which needs plain JSON.
    v3_singleFetch: false,
    // The whole route manifest is smaller than the requests that would discover it.
    v3_lazyRouteDiscovery: false,
  },
}
