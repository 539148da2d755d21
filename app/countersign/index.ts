// All that a team's own code imports. These names stay in later releases; the files behind them may move.
export * from './browser'
export * from './server'
