// Runs before each test file.
import { resetClock } from './clock'

resetClock()
