const { useMockServer } = require('expectwire/hooks')

useMockServer()

test.concurrent('first', async () => {})
test.concurrent('second', async () => {})
