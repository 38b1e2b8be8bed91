const page = { url: process.env.REAL_ORIGIN }

export default { test: { environmentOptions: { jsdom: page, happyDOM: page } } }
