// Loaded into each server. Reports its CPU time (all threads), its memory, and the most memory
// it had since it was last asked.
const rssMb = () => process.memoryUsage.rss() / 1e6
let peakMb = 0
setInterval(() => (peakMb = Math.max(peakMb, rssMb())), 100).unref()

process.on('message', () => {
  const { user, system } = process.cpuUsage()
  process.send({ cpuMs: (user + system) / 1000, rssMb: rssMb(), peakMb })
  peakMb = 0
})
process.on('disconnect', () => process.exit())
