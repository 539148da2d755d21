// As CONFIG_FILE, this keeps a clone's own fields and hooks out of our tests.
export default {}
