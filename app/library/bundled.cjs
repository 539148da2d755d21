// What the `exports` of package.json give to a bundler that builds for a browser or for Next.js's
// server. Without it, Next.js fails with errors about our files, and Vite tries to bundle us for the
// browser. It is CommonJS so that a bundler lets any name be imported from it.
module.exports = {}

throw new Error(
  "Countersign runs only in Node, and cannot be bundled. Import it only from server code. In Next.js, also add serverExternalPackages: ['countersign'] to next.config.js.",
)
