module.exports = { testEnvironmentOptions: { url: process.env.REAL_ORIGIN } }
