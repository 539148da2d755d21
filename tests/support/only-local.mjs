// Loaded before Next.js, which would otherwise ask the internet about its own newer versions.
const { fetch } = globalThis

globalThis.fetch = async (input, options) => {
  const { protocol, hostname } = new URL(input.url ?? input)
  if (protocol.startsWith('http') && !['localhost', '127.0.0.1', '[::1]'].includes(hostname))
    throw new TypeError(`The tests do not call ${hostname}.`)
  return fetch(input, options)
}
