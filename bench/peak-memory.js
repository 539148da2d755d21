// Loaded into a command. Ends its standard error with the most memory that it ever had, in kB.
import { writeSync } from 'node:fs'

process.on('exit', () => writeSync(2, `\n${process.resourceUsage().maxRSS}`))
